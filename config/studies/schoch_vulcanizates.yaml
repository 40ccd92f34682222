format: 1
title: Five vulcanizates against 12 years on the shelf
description: >-
  SBR, NR, CR, IIR and NBR at two cures each, with properties as aged over unaged ratios. The paper sets no end of life,
  so the limits here only illustrate. Some constants of the default method were tuned on these series, so its score here
  is in-sample.
source: >-
  A re-analysis by the P–T–t model of the oven and shelf aging that Schoch and co-workers published. The scan lacks its
  title and author.

property:
  - {name: elongation retention, series: "*/elongation"}
  - {name: strength retention, series: "*/strength"}
  - {name: tensile product retention, series: "*/tensile_product"}
  - {name: modulus ratio, series: "*/modulus"}
table:
  file: data/raw/schoch_vulcanizates.csv
  by: [rubber, cure, property]
  unaged: 1
natural:
  file: data/raw/schoch_vulcanizates_natural.csv
  fit: true

left_out:
  - series: NR/*
    temperature: 121C
    time: 0.25d
    methods: &paper [ptt]
    reason: &recovered Left out by the paper's author. The scan lost the mark, which was recovered from the printed fits.
  - {series: IIR/*, temperature: 121C, time: [0.75d, 1d, 2d], methods: *paper, reason: *recovered}
  - {series: CR/over/tensile_product, temperature: 70C, time: 4d, methods: *paper, reason: *recovered}
  - series: [NBR/optimum/elongation, NBR/optimum/tensile_product]
    temperature: 70C
    time: 28d
    methods: *paper
    reason: *recovered

methods:
  - method: ptt
    b: 1
    kelvin_offset: 273
    gas_constant: 8.314
    skip: [SBR/*/strength, CR/*/strength, NBR/*/strength] # the paper found no regular trend in these
  - auto

at: [25C]
limits:
  - {retention: 70%, series: ["*/elongation", "*/strength", "*/tensile_product"]}
  - {retention: 150%, series: "*/modulus"}

audit:
  file: config/studies/schoch_vulcanizates_claims.csv
  remarks:
    - >-
      The scan is badly damaged. It lost the one-digit oven times and the marks on the points that the author left out.
      Both were recovered by searching for those that give the printed fits, so agreement here confirms the
      transcription. It is no independent test of the paper.
    - Any of the claims that differ may be the fault of the scan, not of the author. Each says so.
  variants:
    - name: all_points
      description: The same method with no point left out, which shows how much the result rests on the author's choice.
      all_points: true

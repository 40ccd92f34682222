format: 1
title: Polyurethane under step stress
description: Tensile retention of specimens that pass through four ovens, each hotter than the last.
source: >-
  Liu, Shi, Liu, Chen, Cao and Min, on the storage life of rubber from step-stress aging and a modified Arrhenius model.

property: {name: tensile strength retention, unit: "%"}
table:
  file: data/raw/pu_step_stress.csv
  unaged: 100
natural:
  file: data/raw/pu_step_stress_constant.csv
  label: paper's constant-stress lives
  measured: false

methods:
  - method: step_stress
    alpha: 0.588 # the paper's, from a genetic algorithm
    level: 60
    rate_law: modified_arrhenius
    n: 0.2377
    kelvin_offset: 273
    gas_constant: 8.314
  - global
  - auto

at: [10C, 20C, 30C]
limits:
  - limit: 70

audit:
  file: config/studies/pu_step_stress_claims.csv
  remarks:
    - Table 4 swaps its two row labels, and a with b in the modified row. The claims have them the right way round.
  variants:
    - name: cumulative_exposure
      description: >-
        One curve over the accumulated equivalent time, as the paper's own Equation 1 asks, in place of times over
        unequal stretches of it. The factors then lie on a straight Arrhenius line, so the curvature that the paper
        reports comes from its arithmetic.
      settings: {shifts: overlap, rate_law: arrhenius, n: default}

format: 1
title: EPDM 8106 seals
description: Compression set in four ovens, checked against 22 years at 25 °C.
source: Liu, Shi, Chen, Min, Zhang and Chen 2019, doi 10.15961/j.jsuese.201801148.

property: {name: compression set, unit: "%"}
table:
  file: data/raw/epdm8106_seal.csv
  unaged: 0
natural:
  file: data/raw/epdm8106_seal_natural.csv
  fit: true

methods:
  - method: superposition
    level: 60
    curve: log_linear
    gas_constant: 8.314
  - auto

at: [25C]
limits:
  - limit: 60

audit:
  file: config/studies/epdm8106_seal_claims.csv
  remarks:
    - >-
      The scan lacks the paper's figures. The form of the master curve, and that the 2× test is one of time, are our
      reading.
  variants:
    - name: printed_shift
      description: >-
        The printed shift factor at 25 °C in place of the one that the table gives. To reach it the activation energy
        would have to be far below that of the ovens, and the natural aging fits it no better.
      settings: {shift_at: 25C, shift_factor: 0.024897}

format: 1
title: Silicone rubber of cable accessories
description: >-
  Elongation retention in one oven, with an activation energy from DSC peaks. None of these lives deserves trust: the
  readings stop at 85 %, and decomposition above 400 °C is not aging at 60 °C.
source: Zhu and Xie, Life prediction model of silicone rubber for cable accessories based on Arrhenius formula.

property: {name: elongation retention, unit: "%"}
table:
  file: data/raw/silicone_cable.csv
kinetics:
  files: [data/raw/silicone_cable_dsc.csv]

# With one oven there is nothing for auto to fit.
methods:
  - method: single_point
    gas_constant: 8.314

at: [60C, 70C, 80C, 120C]
limits:
  - limit: 50
  - limit: 80
  - limit: 70
  - limit: 60
  - limit: 40

audit:
  file: config/studies/silicone_cable_claims.csv
  remarks:
    - >-
      The scan lacks the peak temperatures. They are solved from the printed ln(β/Tp²), and the second agrees with the
      433 °C in the text.
    - The claims after the activation energy start from its printed value, so that one error does not count twice.
  variants:
    - name: printed_energy
      description: The printed 126.87 kJ/mol, and the paper's factor 0.401 where 1/ln 10 is 0.434.
      settings: &printed {ea_kj_mol: 126.87, lg_factor: 0.401}
    - name: oven_at_100c
      description: The same, with the oven taken as 100 °C where the paper states 120 °C. This gives the printed lives.
      settings: *printed
      ovens: {120C: 100C}

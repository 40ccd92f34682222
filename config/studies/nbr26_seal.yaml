format: 1
title: NBR-26 static seals
description: >-
  The worked example of HG/T 3087-2001: the retention (1 − compression set) of nitrile seals in five ovens.
source: He, Li, Zhou and Liu 2013, doi 10.7643/issn.1672-9242.2013.03.021, Table 1.

property: {name: recovery (1 − compression set)}
table:
  file: data/raw/nbr26_seal.csv
  unaged: 1

methods:
  - method: hgt3087
    gas_constant: 8.314
  - auto

at: [298K]
limits:
  - limit: 0.3

audit:
  file: config/studies/nbr26_seal_claims.csv

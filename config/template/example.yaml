# This is a study that you can copy and edit. The name of the file is the name of the study.
# Text after a # is a comment. To use a key that is commented out, remove the # and the space after it.
# ../README.md lists every key.
format: 1
title: An example with made-up data

table:
  file: data/raw/example.csv # a CSV file, a text file or a workbook; the path starts from the working folder
  # The command "agelife check" shows how the table is read.
  # You need the keys below only if agelife asks for one, or reads the table wrongly.
  # sheet: Results # the sheet that holds the table
  # value: elongation_pct # the column of the measured property
  # time_unit: h # the unit of the aging times
  # unaged: 450 # the value before aging, in the table's own units
  # by: [compound] # make a series for each name in this column

at: [25C, 40C] # the temperatures at which the part is stored or used
limits: # the end of life
  - retention: 70% # as a share of the unaged value
  # - limit: 200 # or as a value in the table's own units

methods: [auto] # to compare methods, add any of global, endpoint, superposition, hgt3087 and ptt

# left_out: # readings that the fit must not use, each with its reason
#   - {temperature: 100C, time: 14d, reason: The oven overshot.}

# service: # uses in which the temperature varies
#   - name: warehouse
#     duty: # the time at each temperature; this pattern repeats for the whole life
#       - {temperature: 15C, time: 8month}
#       - {temperature: 35C, time: 4month}

# history: # what the part has already been through; the report then gives the life that remains
#   duty:
#     - {temperature: 45C, time: 1y}

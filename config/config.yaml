# Defaults for every study in this working folder. You can put any key of a study here.
# If a study has the same key, the study's value replaces the default. README.md lists every key.
format: 1 # the version of this file's format
methods: [auto] # the methods to run
ages: [10y] # predict the property at these ages in service
thermal_index_hours: [20000] # give the temperature at which the life is this many hours

"""The agelife command. Each subcommand is the function ``command`` in the module of the same name."""

"""The keys of a study as typed dataclasses, and the code that loads and checks them from YAML files."""

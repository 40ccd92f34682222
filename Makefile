PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint envs/constraints.txt --editable

.PHONY: run test lint schema messages

run: .venv/installed
	$(BIN)/python -m agelife run

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/python -m mypy
	$(BIN)/python translations/extract.py --check
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/python -m snakemake --lint

schema: .venv/installed
	$(BIN)/python -m agelife.config.reference

messages: .venv/installed-dev
	$(BIN)/python translations/extract.py

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: .venv/pyvenv.cfg pyproject.toml envs/constraints.txt
	$(INSTALL) .
	touch $@

.venv/installed-dev: .venv/pyvenv.cfg pyproject.toml envs/constraints.txt
	$(INSTALL) '.[dev]'
	touch $@ .venv/installed

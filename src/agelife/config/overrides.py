"""Snakemake's ``config``, as keys that replace those of every study in the run."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from agelife.config.loading import defaults_of
from agelife.config.shapes import key_types
from agelife.config.study import Study
from agelife.errors import InputError, suggest


def _as_typed(value: Any) -> Any:
    """Snakemake has guessed at numbers and truths, where a study's reader leaves that to the schema."""
    if isinstance(value, Mapping):
        return {str(name): _as_typed(item) for name, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_as_typed(item) for item in value]
    return str(value).lower() if isinstance(value, bool) else str(value)


def overrides_from(folder: Path, config: Mapping[str, Any], typed: Collection[str]) -> dict[str, Any]:
    """``typed`` names the keys of ``--config``. Others that only repeat the folder's defaults stay defaults."""
    for name in config.keys() - key_types(Study).keys():
        raise InputError(f"--config: {name!r} is not a key of a study. {suggest(name, key_types(Study))}")
    for name in (name for name in typed if config.get(name, "") is None):
        raise InputError(f"--config: {name} has no value. For an empty list write {name}=[].")
    defaults = defaults_of(folder) if config else {}
    return {name: value for name, value in _as_typed(config).items() if name in typed or value != defaults.get(name)}

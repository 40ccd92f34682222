"""Turn Snakemake's ``config`` into overrides, which are keys that replace those of every study in the run."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from agelife.config.loading import defaults_of
from agelife.config.shapes import key_types
from agelife.config.study import Study
from agelife.errors import InputError, suggest
from agelife.translation import _


def _with_text_scalars(value: Any) -> Any:
    """Return plain data with each scalar as text, and without the keys that have no value.

    Snakemake has guessed which values are numbers or booleans. In a study, the type of the key decides that.
    """
    if isinstance(value, Mapping):
        return {str(name): _with_text_scalars(item) for name, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_with_text_scalars(item) for item in value]
    if isinstance(value, bool):
        return str(value).lower()
    return str(value)


def overrides_from(folder: Path, config: Mapping[str, Any], typed: Collection[str]) -> dict[str, Any]:
    """Return the keys of Snakemake's ``config`` that override the studies' own.

    Parameters
    ----------
    folder
        The working folder.
    config
        The keys from ``--config`` and from config files.
    typed
        The names of the keys that were typed after ``--config``. These always override. A key from a config file
        does not if it only repeats the default in the folder's config/config.yaml.
    """
    study_keys = key_types(Study)
    for name in config:
        if name not in study_keys:
            message = _("--config: {name!r} is not a key of a study.").format(name=name)
            raise InputError(f"{message} {suggest(name, study_keys)}")
    for name in typed:
        if name in config and config[name] is None:
            raise InputError(_("--config: {name} has no value. For an empty list write {name}=[].").format(name=name))
    if not config:
        return {}
    defaults = defaults_of(folder)
    given = _with_text_scalars(config)
    return {name: value for name, value in given.items() if name in typed or value != defaults.get(name)}

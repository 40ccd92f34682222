"""The keys of the study that each step is given. A change of any other key does not rerun it."""

from dataclasses import fields

from agelife.config.study import Study

_EVERY_KEY = tuple(item.name for item in fields(Study))
# The keys that do not change what is asked of the fitted models. All others count as questions, so that a new key
# reaches the predictions and the audit without being listed here. The key "table" is one: it says which part of a
# series' name is the material, and the checks of a study need it.
_NOT_QUESTIONS = ("format", "title", "description", "source", "left_out", "kinetics", "figures", "parts", "audit")
_QUESTIONS = tuple(key for key in _EVERY_KEY if key not in _NOT_QUESTIONS)

STEPS = {
    "tidy": ("table", "left_out"),
    "natural": ("natural", "table"),
    "kinetics": ("kinetics",),
    "isotherms": ("methods",),
    "shift_factors": ("methods",),
    "rate_models": ("methods",),
    "predictions": _QUESTIONS,
    "merge": (),
    "compare_series": _QUESTIONS,
    "findings": (),
    "audit": (*_QUESTIONS, "left_out", "kinetics", "audit"),
    "report": _EVERY_KEY,
    "figures": _EVERY_KEY,
    "index": (),
}


def keys_of(step: str, study: Study) -> tuple[str, ...]:
    """Return the keys of the study that a step is given. Two steps get further keys in a study that needs them."""
    if step == "shift_factors" and any(method.shifts_depend_on_limits for method in study.methods):
        return (*STEPS[step], "limits")
    if step == "rate_models" and study.natural and study.natural.fit:
        return (*STEPS[step], "natural", "service")
    return STEPS[step]

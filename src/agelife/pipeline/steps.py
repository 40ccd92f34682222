"""What each step depends on, besides its input files: its keys of the study, and its code."""

from dataclasses import dataclass

# Every job loads these, to read its slice of the study and to write its results.
_ALWAYS = (
    "*.py",
    "config",
    "findings",
    "store",
    "pipeline/job.py",
    "methods/settings.py",
    "thermal/options.py",
    "study/outcome.py",
)
_OPTIONS = (
    "reading/options.py",
    "reading/expression.py",
    "reading/record_options.py",
    "files/limits.py",
    "files/numbers.py",
)
_READING = ("reading", "files", "study/cases.py", "study/intake.py")
_FITTING = (
    "models",
    "fitting",
    "checks",
    "prediction/model.py",
    "prediction/scope.py",
    "prediction/questions.py",
    "methods",
    "study/cases.py",
    "study/fitting.py",
)
_PREDICTING = (*_FITTING, "prediction", "study", "reading", "files")
_QUESTIONS = ("methods", "at", "service", "limits", "history", "ages", "thermal_index_hours")


@dataclass(frozen=True)
class Step:
    """``code`` lists files and folders of the package. A test checks that it covers what the script imports."""

    keys: tuple[str, ...] = ()
    code: tuple[str, ...] = ()
    libraries: tuple[str, ...] = ("numpy", "scipy")

    @property
    def all_code(self) -> tuple[str, ...]:
        return (*_ALWAYS, *_OPTIONS, *self.code)


_READERS = ("numpy", "openpyxl", "charset_normalizer")
STEPS = {
    "tidy": Step(("table", "left_out"), _READING, _READERS),
    "natural": Step(("natural", "table"), _READING, _READERS),
    "kinetics": Step(("kinetics",), ("thermal", *_READING)),
    "isotherms": Step(("methods",), _FITTING),
    "shift_factors": Step(("methods",), _FITTING),
    "rate_models": Step(("methods",), _FITTING),
    "predictions": Step(_QUESTIONS, _PREDICTING),
    "merge": Step(),
    "findings": Step(),
    "audit": Step((*_QUESTIONS, "audit"), (*_PREDICTING, "audit")),
    # The report prints the study's file, so it depends on all of it.
    "report": Step(
        (), (*_PREDICTING, "report", "thermal/results.py", "pipeline/steps.py"), ("numpy", "matplotlib", "jinja2")
    ),
    "index": Step((), ("report",), ("jinja2",)),
}

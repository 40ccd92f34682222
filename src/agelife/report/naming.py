"""What the report calls a property and a method: the user's words where there are any, and never a key."""

import re
from dataclasses import dataclass

from agelife import wording
from agelife.config.study import Study, matches
from agelife.methods.settings import UPDATED
from agelife.series import Series

_METHODS = {
    "auto": "default method",
    "global": "joint fit",
    "endpoint": "end-point method",
    "superposition": "superposition method",
    "hgt3087": "HG/T 3087 method",
    "step_stress": "step-stress method",
    "ptt": "P–T–t method",
    "single_point": "single-point method",
}
# Brackets also hold words such as "mean", so only what is built of these symbols is taken for a unit.
_SYMBOL = r"(?:[GMkdcmµμn]?(?:Pa|N|m|g|J|V|Ω|W|L|mol|s)|k?gf|lbf?|[kp]si|in|min|h|ppm|phr|°C|K)[²³23]?"
_UNIT = rf"(?:wt ?)?[%％]|Shore ?[AD]|Sh ?[AD]|IRHD|{_SYMBOL}(?:[/·]{_SYMBOL})*"
_WITH_UNIT = re.compile(
    rf"(.+?)(?:[(\[（] ?(?:in )?({_UNIT}) ?[)\]）]|(?:[/,] ?| in | ?(?=[%％])| (?=\w?Pa))({_UNIT}))"
)
_OF_OWN_START = ", as a share of its start"  # what the reader adds to a label whose unit it has divided out
_SUFFIXES = {"pct": "%", "percent": "%", "mpa": "MPa", "kpa": "kPa", "gpa": "GPa", "psi": "psi", "mm": "mm"}


@dataclass(frozen=True)
class Naming:
    """``name`` is as it stands inside a sentence."""

    name: str
    unit: str = ""

    @property
    def heading(self) -> str:
        return wording.capital(self.name) + f" ({self.unit})" * bool(self.unit)

    @property
    def subject(self) -> str:
        return "the value" if self.name == "value" else self.name

    def amount(self, value: float | None, digits: int = 4) -> str:
        return f"{wording.number(value, digits)} {self.unit}".strip() if wording.is_number(value) else wording.NONE


def from_heading(heading: str) -> Naming:
    """``Elongation (%)`` and ``elongation_pct`` are both elongation, in %. What is no known unit stays in the name."""
    name, unit = " ".join(heading.replace("_", " ").split()), ""
    stem, _, last = name.rpartition(" ")
    if match := _WITH_UNIT.fullmatch(name):
        name, unit = match[1].strip(" ,"), (match[2] or match[3]).replace("％", "%")
    elif stem and last.lower() in _SUFFIXES:
        name, unit = stem, _SUFFIXES[last.lower()]
    return Naming(name.lower() if re.fullmatch(r"[A-Z][a-z -]{3,}", name) else name or "value", unit)


def property_of(study: Study, series: Series) -> Naming:
    """A table with a column that names the property may still give the unit above its values."""
    own = from_heading(series.label.removesuffix(_OF_OWN_START))
    if part := study.material_and_property(series.name)[1]:
        own = Naming((named := from_heading(part)).name, named.unit or own.unit)
    if series.label.endswith(_OF_OWN_START):
        own = Naming(f"{own.name} as a share of its start")
    for stated in study.property:
        if matches(series.name, stated.series or ("*",)):
            return Naming(stated.name, stated.unit or own.unit)
    return own


def method_titles(study: Study) -> dict[str, str]:
    """By the method's name in the results."""
    titles = {method.name: method.label or _METHODS[method.method] for method in study.methods}
    return {
        name: titles.get(name) or f"{titles[name.removesuffix(UPDATED)]} with real time"
        for name in study.leading_methods()
    }

"""What the report calls a property and a method: the user's words where there are any, and never a key."""

import re
from dataclasses import dataclass

from agelife import wording
from agelife.config.study import Study, matches
from agelife.methods.settings import UPDATED_SUFFIX
from agelife.series import Series
from agelife.translation import N_, _

_METHOD_TITLES = {
    "auto": N_("default method"),
    "global": N_("joint fit"),
    "endpoint": N_("end-point method"),
    "superposition": N_("superposition method"),
    "hgt3087": N_("HG/T 3087 method"),
    "step_stress": N_("step-stress method"),
    "ptt": N_("P–T–t method"),
    "single_point": N_("single-point method"),
}
_UNNAMED = "value"  # the label of a series whose table does not name the property
_SHARE_OF_START_SUFFIX = ", as a share of its start"  # the reader adds it to the heading, after the unit

# Brackets also hold words such as "mean", so only what is built of these symbols is taken for a unit.
_SYMBOL = r"(?:[GMkdcmµμn]?(?:Pa|N|m|g|J|V|Ω|W|L|mol|s)|k?gf|lbf?|[kp]si|in|min|h|ppm|phr|°C|K)[²³23]?"
_UNIT = rf"(?:wt ?)?[%％]|Shore ?[AD]|Sh ?[AD]|IRHD|{_SYMBOL}(?:[/·]{_SYMBOL})*"
_UNIT_IN_BRACKETS = rf"[(\[（] ?(?:in )?(?P<in_brackets>{_UNIT}) ?[)\]）]"  # Strength (MPa), Strength [in MPa]
_UNIT_AT_END = rf"(?:[/,] ?| in | ?(?=[%％])| (?=\w?Pa))(?P<at_end>{_UNIT})"  # Strength/MPa, Strength in MPa, Set %
_NAME_WITH_UNIT = re.compile(rf"(?P<name>.+?)(?:{_UNIT_IN_BRACKETS}|{_UNIT_AT_END})")
# The last word of a heading such as elongation_pct.
_UNIT_WORDS = {"pct": "%", "percent": "%", "mpa": "MPa", "kpa": "kPa", "gpa": "GPa", "psi": "psi", "mm": "mm"}
# Ordinary words with one capital, which a sentence does not need. An abbreviation such as OIT keeps its capitals.
_CAPITALISED_WORDS = re.compile(r"[A-Z][a-z -]{3,}")


@dataclass(frozen=True)
class Naming:
    """The name and the unit of a measured property."""

    name: str  # as it stands inside a sentence, such as "elongation"
    unit: str = ""

    @property
    def heading(self) -> str:
        """The name and unit for a column or an axis, such as "Elongation (%)"."""
        name = _("Value") if self.name == _UNNAMED else wording.capital(self.name)
        if self.unit:
            return f"{name} ({self.unit})"
        return name

    @property
    def subject(self) -> str:
        """The name as the subject of a sentence. A property with no name is "the value"."""
        return _("the value") if self.name == _UNNAMED else self.name

    def amount(self, value: float | None, digits: int = 4) -> str:
        """Write a value of this property with its unit."""
        if not wording.is_number(value):
            return wording.NONE
        return f"{wording.number(value, digits)} {self.unit}".strip()


def from_heading(heading: str) -> Naming:
    """Split a column's heading into a name and a unit. What is not a known unit stays in the name.

    ``Elongation (%)`` and ``elongation_pct`` both give elongation, in %.
    """
    name = " ".join(heading.replace("_", " ").split())
    unit = ""
    first_words, _space, last_word = name.rpartition(" ")
    if match := _NAME_WITH_UNIT.fullmatch(name):
        name = match["name"].strip(" ,")
        unit = (match["in_brackets"] or match["at_end"]).replace("％", "%")
    elif first_words and last_word.lower() in _UNIT_WORDS:
        name = first_words
        unit = _UNIT_WORDS[last_word.lower()]
    if _CAPITALISED_WORDS.fullmatch(name):
        name = name.lower()
    return Naming(name or _UNNAMED, unit)


def _is_share_of_start(study: Study, series: Series) -> bool:
    """Return whether the reader divided each reading by the starting value of its own oven or specimen.

    It does so when the study asks for it, and otherwise only with a warning. The unaged value is then 1.
    """
    is_asked = study.table is not None and study.table.unaged == "own"
    return series.unaged == 1 and (is_asked or series.is_share_unasked)


def property_of(study: Study, series: Series) -> Naming:
    """Return the name and unit of a series' property: as the study states them, or else as the table gives them."""
    naming = from_heading(series.label.removesuffix(_SHARE_OF_START_SUFFIX))
    _material, property_name = study.material_and_property(series.name)
    if property_name:
        # A table with a column that names the property may still give the unit above its values.
        from_column = from_heading(property_name)
        naming = Naming(from_column.name, from_column.unit or naming.unit)
    if _is_share_of_start(study, series):
        naming = Naming(_("{property} as a share of its start").format(property=naming.name))
    for stated in study.property:
        if matches(series.name, stated.series or ("*",)):
            return Naming(stated.name, stated.unit or naming.unit)
    return naming


def method_titles(study: Study) -> dict[str, str]:
    """Return each method's title, by its name in the results. The method that leads the report comes first."""
    stated = {method.name: method.label or _(_METHOD_TITLES[method.method]) for method in study.methods}
    titles = {}
    for name in study.methods_by_preference():
        if name in stated:
            titles[name] = stated[name]
        else:
            titles[name] = _("{method} with real time").format(method=stated[name.removesuffix(UPDATED_SUFFIX)])
    return titles

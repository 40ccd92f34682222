"""The ``audit:`` section of a study: the numbers that a paper prints, and variants of its method."""

import re
from dataclasses import dataclass, fields

from agelife.errors import InputError, suggest
from agelife.keys import REQUIRED, Section, key
from agelife.translation import _
from agelife.units import parse_temperature_c, time_unit

VERDICTS = ("reproduced", "differs", "not_checkable")
_WAYS_TO_COMBINE = ("sum", "mean", "median")
_PRINTED_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?")


def _check_choice(name: str, word: str, choices: tuple[str, ...]) -> None:
    """Raise an error unless ``word``, the value of the key ``name``, is one of the choices."""
    if word not in choices:
        message = _("{key}: {word!r} is not known.").format(key=name, word=word)
        raise InputError(f"{message} {suggest(word, choices)}")


def _check_oven_replacements(ovens: dict[str, str]) -> None:
    """Raise an error unless each oven, and the one that replaces it, is a temperature with a unit."""
    for stated, replacement in ovens.items():
        parse_temperature_c(stated)
        parse_temperature_c(replacement)


@dataclass(frozen=True, kw_only=True)
class Claim(Section):
    """A printed number, and the result that it refers to. The keys from series to step pick the result's row."""

    claim: str = key("A name of your choice for this claim.", REQUIRED)
    source: str = key("Where the number is printed, such as Table 2.", REQUIRED)
    printed: str = key(
        "The number with exactly the digits that are printed, because the last digit sets the tolerance.", REQUIRED
    )
    result: str | None = key("A result table and its column, such as rate_models.ea_kj_mol.")
    missing: str | None = key("What the paper lacks for this number to be checked. Give this in place of result.")
    series: str | None = key("The series, by name or by a pattern.")
    method: str | None = key("The method. Default: the study's first.")
    temperature: str | None = key("The oven temperature or the use temperature, such as 298K.")
    limit: float | None = key("The limit, in the table's units.")
    rate_law: str | None = key("The rate law, where a method reports two.")
    step: int | None = key("The step of a step-stress test.")
    variant: str | None = key("The variant from which the result is taken.")
    combine: str | None = key("How the rows are combined if the claim is about several: sum, mean or median.")
    unit: str | None = key("The unit of a printed time, such as h, d or y. Give % for a printed percentage.")
    tolerance: float | None = key("The largest difference that is accepted, for a value read from a figure.")
    expect: str = key(
        "The verdict that agelife run --strict accepts. Default: reproduced, or not_checkable if missing is given.", ""
    )
    note: str = key("Your explanation, which the report prints.", "")

    def __post_init__(self) -> None:
        """Check the keys, and accept a typographic minus sign in the printed number."""
        self.require_one_of("result", "missing")
        self.check("temperature", parse_temperature_c)
        object.__setattr__(self, "printed", self.printed.strip().replace("−", "-"))
        if not _PRINTED_NUMBER.fullmatch(self.printed):
            message = _("printed: {text!r} is not a plain number. Put a unit under unit.")
            raise InputError(message.format(text=self.printed))
        if self.expect != "":
            _check_choice("expect", self.expect, VERDICTS)
        if self.combine is not None:
            _check_choice("combine", self.combine, _WAYS_TO_COMBINE)
        if self.unit is not None and self.unit != "%" and not time_unit(self.unit):
            raise InputError(_("unit: {unit!r} is neither a unit of time nor %.").format(unit=self.unit))

    @property
    def expected(self) -> str:
        """Return the verdict that the study expects for this claim."""
        if self.expect:
            return self.expect
        return "not_checkable" if self.missing else "reproduced"


CLAIM_KEYS = tuple(item.name for item in fields(Claim))


@dataclass(frozen=True, kw_only=True)
class Variant(Section):
    """A method that is run again with stated changes."""

    name: str = key("The name by which claims refer to this variant.", REQUIRED)
    description: str = key("What the variant changes and shows. The report prints it.", "")
    method: str | None = key("The study's method that the variant starts from. Default: the first.")
    settings: dict[str, str] = key(
        "The settings to change, such as ea_kj_mol: 126.87. The value default restores a setting's default.",
        default_factory=dict,
    )
    ovens: dict[str, str] = key("The oven temperatures to replace, such as 120C: 100C.", default_factory=dict)
    all_points: bool = key("Whether the readings that the study leaves out are used too.", False)

    def __post_init__(self) -> None:
        """Check the oven temperatures."""
        self.check("ovens", _check_oven_replacements)


@dataclass(frozen=True, kw_only=True)
class Audit(Section):
    """The numbers that a paper prints, which are recomputed and compared."""

    file: str | None = key(
        "A CSV file with one claim in each row, whose columns are the keys of a claim. "
        "The path starts from the working folder."
    )
    claims: tuple[Claim, ...] = key("Claims that are given here, with or without a file.", ())
    variants: tuple[Variant, ...] = key("Variants of the study's methods.", ())
    remarks: tuple[str, ...] = key("What a reader of the audit should know first.", ())

    def __post_init__(self) -> None:
        """Check that each variant has a name of its own."""
        names = [variant.name for variant in self.variants]
        if len(set(names)) < len(names):
            raise InputError(_("variants: two have the same name."))

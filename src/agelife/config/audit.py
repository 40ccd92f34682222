"""The ``audit:`` section of a study: a paper's printed claims, and variants of its method."""

import re
from dataclasses import dataclass, field, fields

from agelife.errors import InputError, suggest
from agelife.keys import REQUIRED, Section, key
from agelife.units import parse_temperature_c, time_unit

VERDICTS = ("reproduced", "differs", "not_checkable")
PRINTED_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?")


@dataclass(frozen=True, kw_only=True)
class Claim(Section):
    """A printed number, and the result that it refers to. The keys from series to step pick the result's row."""

    claim: str = key("A name of your own for it.", REQUIRED)
    source: str = key("Where it is printed, such as Table 2.", REQUIRED)
    printed: str = key("The number with the very digits printed, since the last one sets the tolerance.", REQUIRED)
    result: str | None = key("A result table and its column, such as rate_models.ea_kj_mol.")
    missing: str | None = key("In place of result: what the paper lacks for this number to be checked.")
    series: str | None = key("The series, or a pattern.")
    method: str | None = key("The method. Default: the study's first.")
    temperature: str | None = key("The oven or use temperature, such as 298K.")
    limit: float | None = key("The limit, in the table's units.")
    rate_law: str | None = key("The rate law, where a method reports two.")
    step: int | None = key("The step of a step-stress test.")
    variant: str | None = key("Take the result from this variant.")
    combine: str | None = key("sum, mean or median, for a claim about several rows.")
    unit: str | None = key("The unit of a printed time (h, d, y …), or % for a printed percentage.")
    tolerance: float | None = key("How far off a value read from a figure may be.")
    expect: str = key("The verdict that agelife run --strict accepts. Default: reproduced, or not_checkable.", "")
    note: str = key("Your explanation, for the report.", "")

    def __post_init__(self) -> None:
        self.one_of("result", "missing")
        self.check("temperature", parse_temperature_c)
        object.__setattr__(self, "printed", self.printed.strip().replace("−", "-"))
        if not PRINTED_NUMBER.fullmatch(self.printed):
            raise InputError(f"printed: {self.printed!r} is not a plain number. Put a unit under unit.")
        for name, known in (("expect", ("", *VERDICTS)), ("combine", (None, "sum", "mean", "median"))):
            if (word := getattr(self, name)) not in known:
                raise InputError(f"{name}: {word!r} is not known. {suggest(word, filter(None, known))}")
        if self.unit not in (None, "%") and not time_unit(self.unit or ""):
            raise InputError(f"unit: {self.unit!r} is neither a unit of time nor %.")

    @property
    def expected(self) -> str:
        return self.expect or ("not_checkable" if self.missing else "reproduced")


CLAIM_KEYS = tuple(item.name for item in fields(Claim))


@dataclass(frozen=True, kw_only=True)
class Variant(Section):
    """A method run again with stated changes."""

    name: str = key("The name by which claims refer to it.", REQUIRED)
    description: str = key("What it changes and shows. The report prints it.", "")
    method: str | None = key("The study's method that it starts from. Default: the first.")
    settings: dict[str, str] = field(
        default_factory=dict,
        metadata={"description": "Settings to change, such as ea_kj_mol: 126.87. default unsets one."},
    )
    ovens: dict[str, str] = field(
        default_factory=dict, metadata={"description": "Oven temperatures to replace, such as 120C: 100C."}
    )
    all_points: bool = key("Use the points that the study leaves out, too.", False)

    def __post_init__(self) -> None:
        self.check("ovens", lambda ovens: [parse_temperature_c(text) for pair in ovens.items() for text in pair])


@dataclass(frozen=True, kw_only=True)
class Audit(Section):
    """What a paper prints, to be recomputed and judged."""

    file: str | None = key(
        "A CSV of claims, one to a row, whose columns are a claim's keys. Relative to the working folder."
    )
    claims: tuple[Claim, ...] = key("Claims, beside or in place of those in the file.", ())
    variants: tuple[Variant, ...] = key("Variants of the study's methods.", ())
    remarks: tuple[str, ...] = key("What a reader of the audit should know first.", ())

    def __post_init__(self) -> None:
        names = [variant.name for variant in self.variants]
        if len(set(names)) < len(names):
            raise InputError("variants: two have the same name.")

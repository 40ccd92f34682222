"""A study: what one YAML file under config/studies may hold."""

from dataclasses import dataclass, fields
from fnmatch import fnmatchcase

from agelife.config.audit import Audit
from agelife.errors import InputError
from agelife.keys import REQUIRED, Section, key
from agelife.methods.settings import UPDATED, Settings
from agelife.reading.options import ReadOptions
from agelife.reading.record_options import RecordOptions
from agelife.thermal.options import KineticsOptions
from agelife.units import parse_duration_d, parse_share, parse_temperature_c

FORMAT = 1
_PROPERTY_HEADINGS = ("property", "性能", "eigenschaft", "propriété", "特性", "свойство")
_FILE = "The file, relative to the working folder."
_SERIES = "The series that it applies to, by name or by a pattern such as NR/*. Default: all."


class Percent(str):
    """A number with a percent sign, such as 60%."""

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: object) -> dict[str, str]:
        return {"type": "str", "pattern": r"^\s*-?\d+(\.\d+)?\s*[%％]\s*$"}


def _survival(text: str) -> None:
    if not 0 < parse_share(text) < 1:
        raise InputError(f"{text} is no share of parts between 0 and 100 %. Write it like 99%.")


def _positive_duration(text: str) -> None:
    if not parse_duration_d(text) > 0:
        raise InputError("a life must be longer than 0.")


def matches(name: str, patterns: tuple[str, ...]) -> bool:
    return any(name == pattern or fnmatchcase(name, pattern) for pattern in patterns)


@dataclass(frozen=True, kw_only=True)
class Table(ReadOptions):
    """A table of readings, and how to read it."""

    file: str = key(_FILE, REQUIRED)
    more_files: tuple[str, ...] = key("Further files of the same test, such as one for each oven.", ())

    @property
    def files(self) -> tuple[str, ...]:
        return (self.file, *self.more_files)

    @property
    def is_split(self) -> bool:
        """Whether it can hold several series."""
        return bool(self.by or self.properties)

    def options(self) -> dict[str, object]:
        return {item.name: getattr(self, item.name) for item in fields(ReadOptions)}


@dataclass(frozen=True, kw_only=True)
class Natural(Table):
    """Real-time aging, which checks the predictions."""

    label: str = key("What the report calls these readings.", "natural aging")
    fit: bool = key("Also update auto with these readings. The results have the method auto_updated.", False)
    service: str | None = key("The name of the service condition under which they aged, if not in the table.")
    measured: bool = key("False for values that are themselves predictions, which are only compared with.", True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fit and not self.measured:
            raise InputError("fit: values that were not measured cannot enter a fit.")


@dataclass(frozen=True, kw_only=True)
class Method(Settings):
    """A method with its settings. A bare name, such as auto, will do."""

    label: str | None = key("Its name in the results, needed where a study runs one method twice.")
    series: tuple[str, ...] = key(_SERIES, ())
    skip: tuple[str, ...] = key("Series that it leaves alone, by name or pattern.", ())

    @property
    def name(self) -> str:
        return self.label or self.method

    def takes(self, series: str) -> bool:
        return matches(series, self.series or ("*",)) and not matches(series, self.skip)


@dataclass(frozen=True, kw_only=True)
class LeftOut(Section):
    """Readings that take no part in a fit. Every key that is given must match."""

    reason: str = key("Why. The report prints it.", REQUIRED)
    series: tuple[str, ...] = key(_SERIES, ())
    temperature: str | None = key("The oven, such as 121C.")
    time: tuple[str, ...] = key("The aging times, such as 28d.", ())
    value: float | None = key("The reading itself, to single out one of several specimens.")
    methods: tuple[str, ...] = key("The methods that leave it out. Default: all.", ())

    def __post_init__(self) -> None:
        self.check("temperature", parse_temperature_c)
        self.check("time", parse_duration_d)
        if not self.reason.strip() or not (self.temperature or self.time or self.value is not None):
            raise InputError("Give a reason, and a temperature, a time or a value.")


@dataclass(frozen=True, kw_only=True)
class EndOfLife(Section):
    """An end-of-life criterion."""

    limit: float | Percent | None = key(
        "A value of the property, in the table's own units. It may end in % where they do."
    )
    retention: str | None = key("A share of the unaged value, such as 70%.")
    series: tuple[str, ...] = key(_SERIES, ())

    def __post_init__(self) -> None:
        self.one_of("limit", "retention")
        self.check("retention", parse_share)

    @property
    def value(self) -> float | None:
        return float(self.limit.strip()[:-1]) if isinstance(self.limit, str) else self.limit

    @property
    def share(self) -> float | None:
        return None if self.retention is None else parse_share(self.retention)


@dataclass(frozen=True, kw_only=True)
class Spell(Section):
    """A time spent at one temperature."""

    temperature: str = key("Such as 40C.", REQUIRED)
    time: str | None = key("How long, such as 3month.")
    share: str | None = key("Or its share of the time, such as 25%.")

    def __post_init__(self) -> None:
        self.one_of("time", "share")
        self.check("temperature", parse_temperature_c)
        self.check("time", parse_duration_d)
        self.check("share", parse_share)


@dataclass(frozen=True, kw_only=True)
class Exposure(RecordOptions):
    """Temperatures that vary: a duty table, or a file."""

    name: str = key("Its name in the results.", "duty")
    duty: tuple[Spell, ...] = key("The temperatures, and the time at each.", ())
    file: str | None = key("A duty table or a logger's record, relative to the working folder.")

    def __post_init__(self) -> None:
        self.one_of("duty", "file")
        super().__post_init__()
        shares = [parse_share(spell.share) for spell in self.duty if spell.share]
        if shares and (len(shares) < len(self.duty) or abs(sum(shares) - 1) > 0.015):
            raise InputError(f"duty: give every row a time, or shares that add up to 100 %, not {sum(shares):.0%}.")
        if self.duty and not shares and not any(parse_duration_d(spell.time) for spell in self.duty):
            raise InputError("duty: the times add up to nothing.")


@dataclass(frozen=True, kw_only=True)
class Property(Section):
    """What the report calls a measured property."""

    name: str = key("Such as compression set.", REQUIRED)
    unit: str = key("Such as % or MPa.", "")
    series: tuple[str, ...] = key(_SERIES, ())


@dataclass(frozen=True, kw_only=True)
class Control(Section):
    """The material that the others are compared with."""

    name: str = key("Its name in the table.", REQUIRED)
    rating: str | None = key("Its known temperature rating, such as 105C. It gives the relative thermal index.")

    def __post_init__(self) -> None:
        self.check("rating", parse_temperature_c)


@dataclass(frozen=True, kw_only=True)
class Study(Section):
    """One study. The file's name, without .yaml, is the study's name and its Snakemake target."""

    format: int = key("The version of this file's format.", FORMAT)
    title: str = key("The heading of the report. Default: the study's name.", "")
    description: str = key("A few sentences for the report.", "")
    source: str = key("Where the data come from.", "")
    table: Table | None = key("The oven-aging table.")
    property: tuple[Property, ...] = key("The property's name and unit. Default: from its heading.", ())
    property_column: str | None = key(
        "The column of table.by that names the property. The others name the material. Default: by its heading."
    )
    left_out: tuple[LeftOut, ...] = key("Readings to leave out, each with its reason.", ())
    natural: Natural | None = key("Natural aging of the same series.")
    kinetics: KineticsOptions | None = key("TGA or DSC runs that give an activation energy.")
    methods: tuple[Method, ...] = key("The methods to run. The report leads with auto, or else the first.", (Method(),))
    at: tuple[str, ...] = key("Constant use temperatures, such as 25C.", ())
    service: tuple[Exposure, ...] = key("Use conditions whose temperature varies.", ())
    limits: tuple[EndOfLife, ...] = key("The ends of life.", ())
    required: str | None = key("The life that the part must have, such as 10y. It gives a verdict.")
    control: Control | None = key("A material of the table against which the others are compared.")
    surviving: tuple[str, ...] = key("Shares of parts, such as 99%, whose lives are wanted besides the mean's.", ())
    history: Exposure | None = key("What the part has been through already. It gives the remaining life.")
    ages: tuple[str, ...] = key(
        "Service ages, such as 10y, for the property then and the oven time that equals them.", ()
    )
    thermal_index_hours: tuple[float, ...] = key(
        "The lives, in hours, for which a thermal index is given.", (20_000.0,)
    )
    figures: tuple[str, ...] = key("Formats, png or pdf, in which each figure is also written as a file.", ())
    parts: int | None = key("How many jobs share the series. Default: one for every 48 kB of a table with several.")
    audit: Audit | None = key("A paper's printed claims, and variants of its method.")

    def __post_init__(self) -> None:
        self.check("at", parse_temperature_c)
        self.check("ages", parse_duration_d)
        self.check("surviving", _survival)
        self.check("required", _positive_duration)
        if any(hours <= 0 for hours in self.thermal_index_hours):
            raise InputError("thermal_index_hours: a life must be positive.")
        if self.parts is not None and not 1 <= self.parts <= 256:
            raise InputError("parts: give a number from 1 to 256.")
        if self.history and any(spell.share for spell in self.history.duty):
            raise InputError("history: a share does not say how long. Give each row a time.")
        for section, names in (
            ("methods", [m.name for m in self.methods]),
            ("service", [s.name for s in self.service]),
        ):
            if twice := {name for name in names if names.count(name) > 1}:
                word = "label" if section == "methods" else "name"
                raise InputError(f"{section}: {twice.pop()} stands twice. Give each a {word} of its own.")

    def leading_methods(self) -> list[str]:
        """The methods' names in the results, in the order in which they lead: auto updated, auto, then the rest."""
        autos = [method.name for method in self.methods if method.method == "auto"]
        updated = [name + UPDATED for name in autos] if self.natural and self.natural.fit else []
        return [*updated, *autos, *(method.name for method in self.methods if method.method != "auto")]

    def material_and_property(self, series: str) -> tuple[str, str]:
        """The two parts of a series' name. Either is empty where the table is not split by it."""
        table = self.table
        if table is None or series == "all":
            return "", ""
        if own := [name for name in table.properties if f"/{series}".casefold().endswith(f"/{name}".casefold())]:
            return series[: -len(max(own, key=len))].rstrip("/"), series[-len(max(own, key=len)) :]
        parts = series.split("/")
        if table.properties and not table.derive:
            return "/".join(parts[: len(table.by)]), "/".join(parts[len(table.by) :])
        named = [
            i
            for i, column in enumerate(table.by)
            if column == self.property_column or (not self.property_column and column.casefold() in _PROPERTY_HEADINGS)
        ]
        if not named:
            return series, ""
        # A value with a slash in it, such as N/mm, is taken to be the property's.
        end = len(parts) - (len(table.by) - 1 - named[0])
        return "/".join(parts[: named[0]] + parts[end:]), "/".join(parts[named[0] : end])

    def limits_of(self, series: str) -> list[EndOfLife]:
        return [end for end in self.limits if matches(series, end.series or ("*",))]

    def files(self) -> dict[str, list[str]]:
        """The files that each key names."""
        named: dict[str, list[object]] = {
            "table": list(self.table.files) if self.table else [],
            "natural": list(self.natural.files) if self.natural else [],
            "kinetics": list(self.kinetics.files) if self.kinetics else [],
            "service": [exposure.file for exposure in self.service],
            "history": [self.history and self.history.file],
            "audit": [self.audit and self.audit.file],
        }
        return {name: [file for file in files if isinstance(file, str)] for name, files in named.items()}

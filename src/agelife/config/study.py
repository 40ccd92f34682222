"""A study and its sections: what one YAML file under config/studies may hold."""

from dataclasses import dataclass, fields
from fnmatch import fnmatchcase

from agelife.config.audit import Audit
from agelife.config.series_names import (
    properties_of_blocks,
    split_after_by_columns,
    split_at_named_property,
    split_at_property_column,
)
from agelife.errors import InputError
from agelife.keys import REQUIRED, Section, key
from agelife.methods.settings import UPDATED_SUFFIX, Settings
from agelife.reading.options import ReadOptions
from agelife.reading.record_options import RecordOptions
from agelife.thermal.options import KineticsOptions
from agelife.translation import N_, _
from agelife.units import parse_duration_d, parse_share, parse_temperature_c

FORMAT = 1  # the version of the file format
FIGURE_FORMATS = ("png", "pdf")
_MOST_PARTS = 256
_SHARE_SUM_TOLERANCE = 0.015  # so that three shares of 33 % count as a whole


class Percent(str):
    """A number with a percent sign, such as 60%."""

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: object) -> dict[str, str]:
        """Return the pattern by which pydantic checks such a text."""
        return {"type": "str", "pattern": r"^\s*-?\d+(\.\d+)?\s*[%％]\s*$"}


def parse_figure_format(text: str) -> str:
    """Return the format of a figure file in lower case, or raise an error if agelife does not write that format."""
    figure_format = text.strip().lower()
    if figure_format not in FIGURE_FORMATS:
        message = _("{text!r} is not a format for figures. Choose from {formats}.")
        raise InputError(message.format(text=text, formats=", ".join(FIGURE_FORMATS)))
    return figure_format


def _check_surviving_share(text: str) -> None:
    """Raise an error unless the text is a share above 0 and below 100 %."""
    if not 0 < parse_share(text) < 1:
        raise InputError(_("{text} is not a share of parts between 0 and 100 %. Write it like 99%.").format(text=text))


def _check_required_life(text: str) -> None:
    """Raise an error unless the text is a duration above 0."""
    if not parse_duration_d(text) > 0:
        raise InputError(_("a life must be longer than 0."))


def _first_repeated(names: list[str]) -> str | None:
    """Return the first name that appears more than once, or None."""
    return next((name for name in names if names.count(name) > 1), None)


def matches(name: str, patterns: tuple[str, ...]) -> bool:
    """Return whether a name equals one of the patterns, or fits one with wildcards such as ``NR/*``."""
    return any(name == pattern or fnmatchcase(name, pattern) for pattern in patterns)


@dataclass(frozen=True, kw_only=True)
class Table(ReadOptions):
    """A table of readings, and how to read it."""

    file: str = key("The file of the table. The path starts from the working folder.", REQUIRED)
    more_files: tuple[str, ...] = key("Further files of the same test, such as one for each oven.", ())

    @property
    def files(self) -> tuple[str, ...]:
        """Return all the files of the table."""
        return (self.file, *self.more_files)

    @property
    def is_split(self) -> bool:
        """Return whether the table is split by material or property, so that it can hold several series."""
        has_several_names = len({block.name for block in self.blocks}) > 1
        return bool(self.by or self.properties or has_several_names or any(block.series for block in self.blocks))

    def options(self) -> dict[str, object]:
        """Return the keys that say how to read the table, as keywords for ``read_table``."""
        return {item.name: getattr(self, item.name) for item in fields(ReadOptions)}


@dataclass(frozen=True, kw_only=True)
class Natural(Table):
    """A table of real-time readings (natural aging), against which the predictions are checked."""

    label: str = key("What the report calls these readings.", N_("natural aging"))
    fit: bool = key(
        "Whether these readings also update the fit of auto. The updated results have the method auto_updated.", False
    )
    same_batch: bool = key(
        "Whether the specimens are of the batch that went into the ovens. It matters if they have no unaged value of "
        "their own.",
        False,
    )
    service: str | None = key(
        "The name of the service condition in which the specimens aged, if the table gives no temperature."
    )
    measured: bool = key(
        "Whether the values were measured. Give false if they are predictions too, which are used only for comparison.",
        True,
    )

    @property
    def title(self) -> str:
        """What the report calls these readings. The default is translated, and a user's own label stays as it is."""
        return _(self.label)

    def __post_init__(self) -> None:
        """Check the reading options, and that only measured values are fitted."""
        super().__post_init__()
        if self.fit and not self.measured:
            raise InputError(_("fit: values that were not measured cannot enter a fit."))


@dataclass(frozen=True, kw_only=True)
class Method(Settings):
    """A method with its settings. The name alone, such as auto, is enough."""

    label: str | None = key("The method's name in the results. It is needed if a study runs one method twice.")
    series: tuple[str, ...] = key(
        "The series that this applies to, by name or by a pattern such as NR/*. Default: all.", ()
    )
    skip: tuple[str, ...] = key("The series that this method does not fit, by name or by a pattern.", ())

    @property
    def name(self) -> str:
        """Return the method's name in the results."""
        return self.label or self.method

    def takes(self, series: str) -> bool:
        """Return whether this method is to fit the series of this name."""
        is_chosen = not self.series or matches(series, self.series)
        return is_chosen and not matches(series, self.skip)


@dataclass(frozen=True, kw_only=True)
class LeftOut(Section):
    """Readings that take no part in a fit. A reading is left out if it matches every key that is given."""

    reason: str = key("Why the readings are left out. The report prints it.", REQUIRED)
    series: tuple[str, ...] = key(
        "The series that this applies to, by name or by a pattern such as NR/*. Default: all.", ()
    )
    temperature: str | None = key("The oven temperature, such as 121C.")
    time: tuple[str, ...] = key("The aging times, such as 28d.", ())
    value: float | None = key("The value of the reading, to pick one of several specimens.")
    methods: tuple[str, ...] = key("The methods that leave the readings out. Default: all.", ())

    def __post_init__(self) -> None:
        """Check the units, and that the entry has a reason and says which readings it means."""
        self.check("temperature", parse_temperature_c)
        self.check("time", parse_duration_d)
        picks_readings = self.temperature or self.time or self.value is not None
        if not self.reason.strip() or not picks_readings:
            raise InputError(_("Give a reason, and a temperature, a time or a value."))


@dataclass(frozen=True, kw_only=True)
class EndOfLife(Section):
    """An end-of-life criterion."""

    limit: float | Percent | None = key(
        "The value of the property at which life ends, in the table's own units. It may end in % if that is the unit."
    )
    retention: str | None = key("The share of the unaged value at which life ends, such as 70%.")
    series: tuple[str, ...] = key(
        "The series that this applies to, by name or by a pattern such as NR/*. Default: all.", ()
    )

    def __post_init__(self) -> None:
        """Check that the criterion is either a limit or a retention."""
        self.require_one_of("limit", "retention")
        self.check("retention", parse_share)

    @property
    def value(self) -> float | None:
        """Return the limit as a number in the table's units, or None if the criterion is a retention."""
        if isinstance(self.limit, str):
            return float(self.limit.strip().rstrip("%％"))
        return self.limit

    @property
    def share(self) -> float | None:
        """Return the retention as a fraction, such as 0.7, or None if the criterion is a limit."""
        return None if self.retention is None else parse_share(self.retention)


@dataclass(frozen=True, kw_only=True)
class DutyRow(Section):
    """One row of a duty table: a temperature, and the time that is spent at it."""

    temperature: str = key("The temperature, such as 40C.", REQUIRED)
    time: str | None = key("The time at this temperature, such as 3month.")
    share: str | None = key("The share of all time that is spent at it, such as 25%. Give this in place of time.")

    def __post_init__(self) -> None:
        """Check the units, and that the row has either a time or a share."""
        self.require_one_of("time", "share")
        self.check("temperature", parse_temperature_c)
        self.check("time", parse_duration_d)
        self.check("share", parse_share)


@dataclass(frozen=True, kw_only=True)
class Exposure(RecordOptions):
    """Temperatures that vary, given as a duty table or in a file."""

    name: str = key("The name of this condition in the results.", "duty")
    duty: tuple[DutyRow, ...] = key("The temperatures, and the time at each.", ())
    file: str | None = key("A file with a duty table or a logger's record. The path starts from the working folder.")

    def __post_init__(self) -> None:
        """Check that there is either a file or a duty table, and that the table's rows add up."""
        self.require_one_of("duty", "file")
        super().__post_init__()
        shares = [parse_share(row.share) for row in self.duty if row.share]
        if shares:
            if len(shares) < len(self.duty) or abs(sum(shares) - 1) > _SHARE_SUM_TOLERANCE:
                message = _("duty: give every row a time, or shares that add up to 100 %, not {total:.0%}.")
                raise InputError(message.format(total=sum(shares)))
        elif self.duty and all(parse_duration_d(row.time) == 0 for row in self.duty):
            raise InputError(_("duty: the times add up to nothing."))


@dataclass(frozen=True, kw_only=True)
class Property(Section):
    """What the report calls a measured property."""

    name: str = key("The name of the property, such as compression set.", REQUIRED)
    unit: str = key("The unit of the property, such as % or MPa.", "")
    series: tuple[str, ...] = key(
        "The series that this applies to, by name or by a pattern such as NR/*. Default: all.", ()
    )


@dataclass(frozen=True, kw_only=True)
class Control(Section):
    """The material that the others are compared with."""

    name: str = key("The name of the control material in the table.", REQUIRED)
    rating: str | None = key(
        "The known temperature rating of the control material, such as 105C. It gives the relative thermal index."
    )
    shared_ovens: bool = key(
        "Whether the materials were aged together, in the same ovens at the same time. The errors of the ovens' "
        "temperatures then cancel in a comparison. By default each material is taken to have had its own run.",
        False,
    )

    def __post_init__(self) -> None:
        """Check that the rating is a temperature with a unit."""
        self.check("rating", parse_temperature_c)


@dataclass(frozen=True, kw_only=True)
class Study(Section):
    """One study. The file's name, without .yaml, is the study's name and its Snakemake target."""

    format: int = key("The version of this file's format.", FORMAT)
    title: str = key("The heading of the report. Default: the study's name.", "")
    description: str = key("A few sentences that the report prints.", "")
    source: str = key("Where the data come from.", "")
    table: Table | None = key("The table of oven-aging readings.")
    property: tuple[Property, ...] = key("The name and unit of the property. Default: taken from its heading.", ())
    property_column: str | None = key(
        "The column of table.by that names the property. The other columns name the material. "
        "Default: the column whose heading is property."
    )
    left_out: tuple[LeftOut, ...] = key("The readings to leave out, each with its reason.", ())
    natural: Natural | None = key("A table of real-time readings (natural aging) of the same series.")
    kinetics: KineticsOptions | None = key("TGA or DSC runs that give an activation energy.")
    methods: tuple[Method, ...] = key(
        "The methods to run. The report's answer comes from auto, or from the first method if auto is not run.",
        (Method(),),
    )
    at: tuple[str, ...] = key("Constant use temperatures, such as 25C.", ())
    service: tuple[Exposure, ...] = key("Use conditions whose temperature varies.", ())
    limits: tuple[EndOfLife, ...] = key("The end-of-life criteria. A life is predicted for each.", ())
    required: str | None = key(
        "The life that the part must have, such as 10y. The report says whether the test shows this life."
    )
    control: Control | None = key("The material of the table that the others are compared with.")
    surviving: tuple[str, ...] = key(
        "A share of parts, such as 99%. The life that this share reaches is given besides the life of the mean.", ()
    )
    history: Exposure | None = key(
        "The temperatures that the part has been through already. The results then give its remaining life."
    )
    ages: tuple[str, ...] = key(
        "Service ages, such as 10y. The results give the property at each age, and the equivalent time in each oven.",
        (),
    )
    thermal_index_hours: tuple[float, ...] = key(
        "The lives, in hours, for which a thermal index is given.", (20_000.0,)
    )
    figures: tuple[str, ...] = key(
        "Also write each figure of the report as a file in this format, png or pdf.", (), choices=FIGURE_FORMATS
    )
    parts: int | None = key(
        "The number of jobs among which the series are divided. "
        "Default: one for every 48 kB of a table that has several series."
    )
    audit: Audit | None = key("The numbers that a paper prints, to be recomputed, and variants of its method.")

    def __post_init__(self) -> None:
        """Check the units and ranges, and write each figure format once and in lower case."""
        self.check("at", parse_temperature_c)
        self.check("ages", parse_duration_d)
        self.check("surviving", _check_surviving_share)
        self.check("required", _check_required_life)
        self.check("figures", parse_figure_format)
        figure_formats = [parse_figure_format(text) for text in self.figures]
        object.__setattr__(self, "figures", tuple(dict.fromkeys(figure_formats)))
        if any(hours <= 0 for hours in self.thermal_index_hours):
            raise InputError(_("thermal_index_hours: a life must be positive."))
        if self.parts is not None and not 1 <= self.parts <= _MOST_PARTS:
            raise InputError(_("parts: give a number from 1 to {most}.").format(most=_MOST_PARTS))
        if self.history and any(row.share for row in self.history.duty):
            raise InputError(_("history: a share does not say how long. Give each row a time."))
        self._check_names_differ()

    def _check_names_differ(self) -> None:
        """Raise an error if two methods, or two service conditions, would have the same name in the results."""
        method_name = _first_repeated([method.name for method in self.methods])
        if method_name is not None:
            raise InputError(_("methods: {name} appears twice. Give each a label of its own.").format(name=method_name))
        service_name = _first_repeated([exposure.name for exposure in self.service])
        if service_name is not None:
            raise InputError(_("service: {name} appears twice. Give each a name of its own.").format(name=service_name))

    def methods_by_preference(self) -> list[str]:
        """Return the methods' names in the results, most preferred first: auto updated, then auto, then the rest."""
        auto_names = [method.name for method in self.methods if method.method == "auto"]
        other_names = [method.name for method in self.methods if method.method != "auto"]
        updated_names = []
        if self.natural and self.natural.fit:
            updated_names = [name + UPDATED_SUFFIX for name in auto_names]
        return [*updated_names, *auto_names, *other_names]

    def method_named(self, name: str) -> Method:
        """Return the method with this name in the results. A name of an updated fit gives the method behind it."""
        by_name = {method.name: method for method in self.methods}
        return by_name.get(name) or by_name[name.removesuffix(UPDATED_SUFFIX)]

    def material_and_property(self, series: str) -> tuple[str, str]:
        """Return the material and the property in a series' name. Either is empty if the table is not split by it.

        ``table.by`` are the columns whose values make up the name. ``table.properties`` are property columns that are
        read side by side, and ``table.derive`` is a formula that computes the property. Stated blocks may name
        properties too.
        """
        table = self.table
        # The only series of a table that is not split is named "all".
        if table is None or series == "all":
            return "", ""
        properties = table.properties or properties_of_blocks(table.blocks, self.control.name if self.control else None)
        if material_and_property := split_at_named_property(series, properties):
            return material_and_property
        if table.properties and not table.derive:
            return split_after_by_columns(series, table.by)
        return split_at_property_column(series, table.by, self.property_column)

    def limits_of(self, series: str) -> list[EndOfLife]:
        """Return the end-of-life criteria that apply to the series of this name."""
        return [criterion for criterion in self.limits if not criterion.series or matches(series, criterion.series)]

    def series_with_limits_in_units(self) -> list[str]:
        """Return the patterns of the series that have a limit in the table's units, and not only a retention."""
        limits = [criterion for criterion in self.limits if criterion.limit is not None]
        return sorted({pattern for criterion in limits for pattern in criterion.series or ("*",)})

    def files(self) -> dict[str, list[str]]:
        """Return the files that the study names, by the top-level key that names them."""
        return {
            "table": list(self.table.files) if self.table else [],
            "natural": list(self.natural.files) if self.natural else [],
            "kinetics": list(self.kinetics.files) if self.kinetics else [],
            "service": [exposure.file for exposure in self.service if exposure.file is not None],
            "history": _file_of(self.history),
            "audit": _file_of(self.audit),
        }


def _file_of(section: Exposure | Audit | None) -> list[str]:
    """Return a list with the section's file, or an empty list if there is no section or it names no file."""
    if section is None or section.file is None:
        return []
    return [section.file]

"""What a user can say about a table. Each field is a keyword of ``read_table``, a flag and a YAML key."""

import math
import re
from dataclasses import dataclass, fields
from datetime import date
from typing import ClassVar

from agelife import units
from agelife.errors import InputError, suggest
from agelife.files.numbers import split_bound
from agelife.keys import key
from agelife.reading.layout.block import Block, blocks_from
from agelife.reading.layout.expression import parse_expression
from agelife.translation import _

_CHOICES = {
    "decimal": (".", ","),
    "layout": ("long", "ovens", "times", "matrix", "steps", "failures"),
    "direction": ("rising", "falling"),
    "step_time": ("restarts", "continues"),
    "pool": ("together", "apart"),
    "zeros": ("readings", "missing"),
}
_SYNONYMS = {"point": ".", "dot": ".", "comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}


def flag(name: str) -> str:
    """Return the command-line flag of an option."""
    return "--" + name.replace("_", "-")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a table. What is left out is worked out from the table, or asked for."""

    __pydantic_config__: ClassVar[dict[str, str]] = {"extra": "forbid"}

    sheet: str | None = key("The workbook sheet that holds the table, by name.")
    encoding: str | None = key("The encoding of a text file, such as gbk.")
    delimiter: str | None = key("What separates the cells: comma, semicolon, tab, space or any one character.")
    decimal: str | None = key("The decimal mark: point or comma.")
    header_row: int | None = key("The line or row on which the headings begin.")
    layout: str | None = key(
        "How the table is arranged. long has a row for each reading, ovens a column for each oven, and times a column "
        "for each time. matrix has a time column and a value column for each oven. steps is like long, but each change "
        "of temperature begins a step of a step-stress test. failures holds times to failure."
    )
    temperature: str | None = key("The column of oven temperatures.")
    time: str | None = key("The column of aging times.")
    value: str | None = key("The column of the measured property.")
    step: str | None = key("The column that numbers the steps of a step-stress test.")
    specimen: str | None = key("The column that names specimens measured more than once.")
    temperature_unit: str | None = key("C, K or F. Overrides the heading.")
    time_unit: str | None = key("s, min, h, d, week, month or y. Overrides the heading.")
    by: tuple[str, ...] = key("Columns, such as the material, whose values split the table into series.", ())
    properties: tuple[str, ...] = key("Property columns side by side, each to be read as a series of its own.", ())
    replicates: tuple[str, ...] = key("Columns that hold repeated readings of one property.", ())
    ignore: tuple[str, ...] = key("Columns to pass over. Rows that differ only in them are pooled.", ())
    skip: tuple[str, ...] = key("Labels of rows to pass over.", ())
    pool: str | None = key(
        "Give together to read sheets, blocks or replicates as one series although they seem to differ. Give apart to "
        "read them as separate series."
    )
    missing: tuple[str, ...] = key("Cell texts that mean no reading, besides an empty cell, - and n/a.", ())
    censored: tuple[str, ...] = key(
        "Words that stand for a censored reading, which is known only to lie below or above a value. For example, "
        "brittle=<20 reads the word brittle as less than 20.",
        (),
        older_name="bounds",
    )
    zeros: str | None = key("What values of 0 are: readings or missing.")
    unaged: float | str | None = key(
        "The value before aging, in the table's units, if the table does not have it. You can also give the label of "
        "the unaged rows or column. Or give own to read each oven or specimen as a share of its own start, or pooled "
        "to use the mean of all starts."
    )
    direction: str | None = key("How the property moves with age: rising or falling.")
    oven: str | None = key("The temperature, such as 120C, of a table with no temperature column.")
    start: str | None = key("The date on which aging began, for a table with dates in place of times.")
    date_format: str | None = key("The order of day, month and year in such dates, such as DD.MM.YYYY.")
    step_time: str | None = key("Whether time restarts at each step or continues across the steps.")
    derive: str | None = key(
        "A property computed from columns with + - * / and brackets, such as strength * elongation."
    )
    status: str | None = key("Failure times: the column that says whether each unit failed.")
    failed: tuple[str, ...] = key("Failure times: what that column says of a unit that failed, such as 1.", ())
    count: str | None = key("Failure times: the column that says how many units a row stands for.")
    last_passed: str | None = key(
        "Failure times: the column with the time of the last inspection that each unit passed.", older_name="sound_at"
    )
    failed_before: tuple[str, ...] = key(
        "Failure times: what the status says of a unit that failed at some time before its own (left-censored).", ()
    )
    survived: tuple[str, ...] = key("Failure times: what the status says of a unit that still worked.", ())
    blocks: tuple[Block, ...] = key(
        "The layout as cell ranges, in place of the one that agelife finds. The flag takes a YAML file of them.", ()
    )

    def __post_init__(self) -> None:
        """Give each option its one spelling, and raise an error if one is wrong or two do not go together."""
        object.__setattr__(self, "blocks", blocks_from(self.blocks, Block, _check_block))
        for item in fields(ReadOptions):
            given = getattr(self, item.name)
            if item.name != "blocks" and given is not item.default:
                spelled = _as_list(given) if item.default == () else _single(item.name, given)
                object.__setattr__(self, item.name, spelled)
        choices = [flag(name) for name in ("value", "properties", "replicates", "derive") if getattr(self, name)]
        if len(choices) > 1 and choices[1:] != ["--derive"]:
            message = _("{first} and {second} each say which columns hold the property. Give one of them.")
            raise InputError(message.format(first=choices[0], second=choices[1]))
        for rule in self.censored:
            word, _equals, reading = rule.partition("=")
            if not (word.strip() and split_bound(reading)[0]):
                message = _('--censored takes a word and what it stands for, as in "brittle=<20", not {rule!r}.')
                raise InputError(message.format(rule=rule))
        if self.oven and self.temperature:
            raise InputError(_("--oven is for a table with no temperature column. Give it or --temperature, not both."))

    @property
    def unaged_value(self) -> float | None:
        """The unaged value, if ``unaged`` is a number."""
        return None if isinstance(self.unaged, str) else self.unaged

    @property
    def unaged_label(self) -> str | None:
        """The label of the unaged readings, if ``unaged`` is one."""
        return self.unaged if isinstance(self.unaged, str) and self.unaged not in ("own", "pooled") else None


def _check_block(block: Block) -> None:
    """Raise an error if a block is wrong, in its own keys or in those that it shares with the table."""
    block.validate()
    ReadOptions(**block.shared_options())


def _as_list(given: object) -> tuple[str, ...]:
    """Return the texts of an option that takes several, each once."""
    if given is None:
        return ()
    return tuple(dict.fromkeys(map(str, given if isinstance(given, list | tuple) else [given])))


def _single(name: str, given: object) -> str | float:
    """Return the value of an option that takes one, in its one spelling."""
    if name == "unaged" and isinstance(given, str) and not re.match(r"\s*([-+]?[.,]?\d|nan$|inf$|$)", given):
        return given.lower() if given.lower() in ("own", "pooled") else given
    if name in ("unaged", "header_row"):
        return _number(name, given)
    if not isinstance(given, str | int | float | date):
        message = _("{flag} takes one text, not {given!r}. For several properties use --properties.")
        raise InputError(message.format(flag=flag(name), given=given))
    text = str(given)
    if name in ("temperature_unit", "time_unit"):
        return _unit(name, text)
    if name in _CHOICES or name == "delimiter":
        text = _SYNONYMS.get(text.lower(), text.lower())
    _check_text(name, text)
    return text


def _number(name: str, given: object) -> float:
    """Return the number that ``unaged`` or ``header_row`` states."""
    try:
        number = float(str(given))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(_("{flag} takes a plain number, not {given!r}.").format(flag=flag(name), given=given))
    if name == "header_row" and (number < 1 or number % 1):
        raise InputError(_("--header-row counts lines from 1, so it cannot be {given}.").format(given=given))
    return int(number) if name == "header_row" else number


def _unit(name: str, text: str) -> str:
    """Return the unit that ``temperature_unit`` or ``time_unit`` states."""
    unit = units.time_unit(text) if name == "time_unit" else units.temperature_unit(text)
    if unit is None:
        known = ", ".join(units.DAYS_PER if name == "time_unit" else units.CELSIUS_FROM)
        message = _("{flag} {text!r} is not a known unit. Choose from {known}.")
        raise InputError(message.format(flag=flag(name), text=text, known=known))
    return unit


def _check_text(name: str, text: str) -> None:
    """Raise an error unless the option of this name can have this text."""
    if name in _CHOICES and text not in _CHOICES[name]:
        known = ("point", "comma") if name == "decimal" else _CHOICES[name]
        message = _("{flag} {text!r} is not known.").format(flag=flag(name), text=text)
        raise InputError(f"{message} {suggest(text, known)}")
    if name == "delimiter" and (len(text) != 1 or text in '"\r\n'):
        message = _("--delimiter takes comma, semicolon, tab, space or one character, not {text!r}.")
        raise InputError(message.format(text=text))
    if name == "oven":
        try:
            units.parse_temperature_c(text)
        except InputError as error:
            raise InputError(f"--oven: {error}") from None
    if name == "date_format":
        units.parse_date_order(text)
    if name == "derive":
        parse_expression(text)
    if name == "start":
        from agelife.files.dates import kind_of_moment  # it loads NumPy, which --help must not wait for

        if kind_of_moment(text) != "date":
            raise InputError(_("--start takes a date such as 2026-03-02, not {text!r}.").format(text=text))

"""A block: a range of readings, and the cells or the stated values that say what each reading is."""

import json
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from agelife import units
from agelife.errors import InputError, suggest
from agelife.keys import Section, key
from agelife.reading.layout.ranges import is_range, parse_areas
from agelife.translation import _

# A block may repeat these keys of its table, with the same meaning.
SHARED_KEYS = ["encoding", "delimiter", "decimal", "missing", "censored", "zeros", "skip", "date_format", "step_time"]
SHARED_KEYS += ["derive", "direction", "failed", "failed_before", "survived"]
_Kind = TypeVar("_Kind")
_RANGE_KEYS = ("readings", "failure_times", "series", "before", "leave_out", "status", "count", "last_passed")
_GUESSED_KEYS = ("readings", "temperature", "time", "temperature_unit", "time_unit", "start")
_YAML_WORDS = ("null", "true", "false", "yes", "no", "on", "off")
_WORDS = {"specimen": ("rows", "columns"), "step": ("temperature",)}


@dataclass(frozen=True, kw_only=True)
class Block(Section):
    """Where some readings stand in a sheet. In a text file, lines and fields are the rows and the columns."""

    file: str | None = key("The name of the file, if the test has several.")
    sheet: str | None = key("The name of the sheet, if the workbook has several.")
    readings: str | None = key("The cells of the readings, such as B5:D8. B5:D runs down to the table's end.")
    failure_times: str | None = key("The cells of times to failure, in place of readings and time.")
    temperature: str | None = key("The oven: a temperature such as 100C, a cell, or a row or column of cells.")
    time: str | None = key("The aging time: a duration such as 72h, a cell, or a row or column of cells.")
    temperature_unit: str | None = key("C, K or F, for cells that carry no unit.")
    time_unit: str | None = key("s, min, h, d, week, month or y, for cells that carry no unit.")
    unaged: str | None = key("The value before aging: a number, a cell, or a range whose mean is taken.")
    series: tuple[str, ...] = key("Cells that name the series: one cell, or a row or column of them.", ())
    name: str | None = key("A name for the series. It follows the cells of series, or says where they go as {series}.")
    label: str | None = key("What was measured, such as Strength (MPa). Default: the heading above the readings.")
    specimen: str | None = key("Cells that name the specimens. Or give rows or columns, if each is one specimen.")
    step: str | None = key("Cells that number the steps. Or give temperature, if each change of it begins a step.")
    start: str | None = key("If the times are dates: the date on which aging began, or cells that hold it.")
    before: str | None = key("A row or column of cells with each specimen's own value before aging.")
    starts: str | None = key(
        "Give own to read each oven or specimen as a share of its own start, specimens to insist on the specimen's, or "
        "pooled to use the mean of all starts.",
        choices=("own", "specimens", "pooled"),
    )
    starts_at: str | None = key("The unaged value by definition, such as 100 for a retention, if none was measured.")
    unaged_labels: tuple[str, ...] = key("Words that mark unaged readings, besides those that agelife knows.", ())
    leave_out: str | None = key("Cells within the ranges that count as empty, such as C7:E7, C11:E11.")
    items: tuple[str, ...] = key("Which of several numbers in a cell to read, counted from 1. Default: all.", ())
    operands: dict[str, str] | None = key("The range for each name in derive. Any other name means the readings.")
    status: str | None = key("Failure times: cells that say whether each unit failed.")
    count: str | None = key("Failure times: cells that say how many units each time stands for.")
    last_passed: str | None = key("Failure times: cells with the time of the last inspection that each unit passed.")
    last_passed_unit: str | None = key("Failure times: the unit of last_passed, if it is not time_unit.")
    headings: dict[str, str] | None = key("Cells, each with the text that it must hold. Reading stops if it does not.")
    encoding: str | None = key("As for the table.")
    delimiter: str | None = key("As for the table.")
    decimal: str | None = key("As for the table.")
    missing: tuple[str, ...] = key("As for the table.", ())
    censored: tuple[str, ...] = key("As for the table.", ())
    zeros: str | None = key("As for the table.")
    skip: tuple[str, ...] = key("As for the table.", ())
    date_format: str | None = key("As for the table.")
    step_time: str | None = key("As for the table.")
    derive: str | None = key("As for the table.")
    direction: str | None = key("As for the table.")
    failed: tuple[str, ...] = key("As for the table.", ())
    failed_before: tuple[str, ...] = key("As for the table.", ())
    survived: tuple[str, ...] = key("As for the table.", ())

    def __post_init__(self) -> None:
        """Join a stated temperature or time with its unit, if that has a key of its own."""
        for name, unit in (("temperature", self.temperature_unit), ("time", self.time_unit)):
            if unit and re.fullmatch(r"-?[\d.]+", getattr(self, name) or ""):
                object.__setattr__(self, name, f"{getattr(self, name)} {unit}")

    @property
    def main_range(self) -> str:
        """The cells of the readings, or of the times to failure."""
        return self.readings or self.failure_times or ""

    def shared_options(self) -> dict[str, Any]:
        """Return the keys of the table that this block repeats."""
        return {name: getattr(self, name) for name in SHARED_KEYS if getattr(self, name)}

    def validate(self) -> None:
        """Raise an error that names the key, unless the block is complete and well written."""
        for name in _GUESSED_KEYS:
            if getattr(self, name) == "?":
                message = _('{key} still holds "?". Fill it in, or delete the key if it does not apply.')
                raise InputError(message.format(key=name))
        self._check_keys_go_together()
        for name in _RANGE_KEYS:
            self.check(name, parse_areas)
        for name, words in _WORDS.items():
            if getattr(self, name) not in words:
                self.check(name, parse_areas)
        for text in (*(self.operands or {}).values(), *(self.headings or {})):
            parse_areas(text)
        for name in ("temperature_unit", "time_unit", "last_passed_unit"):
            unit_of = units.temperature_unit if name == "temperature_unit" else units.time_unit
            if (unit := getattr(self, name)) and not unit_of(unit):
                raise InputError(_("{key}: {unit!r} is not a known unit.").format(key=name, unit=unit))
        for name, parse in _STATED.items():
            self.check(name, parse_areas if is_range(getattr(self, name) or "") else parse)
        self.check("starts_at", _parse_number)
        self.check("items", _parse_item)
        self.check("starts", _parse_starts)

    def _check_keys_go_together(self) -> None:
        """Raise an error unless the block has the keys of readings alone, or those of failure times alone."""
        self.require_one_of("readings", "failure_times")
        if self.readings and not self.time:
            raise InputError(_("time is missing. If the cells are times to failure, write failure_times for readings."))
        if self.readings and (self.status or self.count or self.last_passed):
            raise InputError(_("status, count and last_passed go with failure_times, and not with readings."))
        if self.failure_times and self.time:
            raise InputError(_("time does not go with failure_times, which are the times themselves."))
        if self.failure_times and (self.unaged or self.before or self.step):
            raise InputError(_("unaged, before and step go with readings, and not with failure_times."))


def _parse_number(text: str) -> float:
    """Return the finite number that a text states."""
    try:
        if math.isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    raise InputError(_("{text!r} is not a plain number such as 18.2.").format(text=text))


def _parse_item(text: str) -> None:
    """Raise an error unless the text counts a number in a cell."""
    if not re.fullmatch("[1-9][0-9]{0,3}", text):
        raise InputError(_("{text!r} is not a whole number from 1 up.").format(text=text))


def _parse_starts(text: str) -> None:
    """Raise an error unless the text is a word that ``starts`` takes."""
    if text not in ("own", "specimens", "pooled"):
        raise InputError(_("{text!r} is not own, specimens or pooled.").format(text=text))


_STATED = {
    "temperature": units.parse_temperature_c,
    "time": lambda text: text == "0" or units.parse_duration_d(text),
    "unaged": _parse_number,
}


def blocks_from(given: object, kind: type[_Kind], check: Callable[[_Kind], None]) -> tuple[_Kind, ...]:
    """Return the blocks of this class that a user gave, after ``check`` has passed each. An error names the block."""
    if given is None:
        return ()
    blocks = []
    for number, keys in enumerate(given if isinstance(given, list | tuple) else [given], start=1):
        try:
            blocks.append(_block_from(keys, kind))
            check(blocks[-1])
        except InputError as error:
            raise InputError(_("block {number}: {cause}").format(number=number, cause=error)) from None
    return tuple(blocks)


def _block_from(given: object, kind: Any) -> Any:
    """Return a block of this class from its keys as a user writes them, with numbers and single items allowed."""
    if isinstance(given, kind):
        return given
    if not isinstance(given, Mapping):
        raise InputError(_("a block must be keys with values, such as readings: B5:D8."))
    defaults = {item.name: item.default for item in fields(kind)}
    values: dict[str, Any] = {}
    for name, value in given.items():
        if name not in defaults:
            message = _("a block has no key {name!r}.").format(name=name)
            raise InputError(f"{message} {suggest(str(name), defaults)}")
        if value is None:
            continue
        items = value if isinstance(value, list | tuple) else [value]
        if name in ("operands", "headings"):
            if not isinstance(value, Mapping):
                raise InputError(_("{name} takes keys with values, such as {{A1: Time (h)}}.").format(name=name))
            values[name] = {str(cell): str(text) for cell, text in value.items()}
        elif any(isinstance(item, Mapping | list | tuple) for item in items):
            message = _("{name} takes a text or a number, not {value!r}. In YAML, put a text with signs in quotes.")
            raise InputError(message.format(name=name, value=value))
        elif defaults[name] == ():
            values[name] = tuple(map(str, items))
        else:
            values[name] = ", ".join(map(str, items))
    return kind(**values)


def as_dict(block: Any) -> dict[str, Any]:
    """Return the keys that a block states, as plain data for YAML or JSON."""
    plain = {}
    for item in fields(block):
        value = getattr(block, item.name)
        if isinstance(value, tuple):
            value = value[0] if len(value) == 1 else list(value)
        if value:
            plain[item.name] = dict(value) if isinstance(value, dict) else value
    return plain


def as_yaml(blocks: list[dict[str, Any]]) -> str:
    """Return blocks as a user would write them in a study or in the file of --blocks, one to a line."""
    return "blocks:\n" + "\n".join(f"  - {_flow(block)}" for block in blocks)


def _flow(value: object) -> str:
    """Return plain data on one line of YAML. A JSON string is one of YAML, and needs no slow import."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(name)}: {_flow(item)}" for name, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    text = str(value)
    is_word = re.fullmatch(r"[A-Za-z]\w*", text) and text.lower() not in _YAML_WORDS
    return text if is_word else json.dumps(text, ensure_ascii=False)

"""The tidy table and the facts about its series, on disk."""

import json
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from agelife.findings import Finding
from agelife.series import PER_READING, Series
from agelife.store.layout import COLUMNS
from agelife.store.tables import Row, as_text, iter_cells, write_rows
from agelife.study.left_out import Case, Omission

_FACTS = ("name", "rising", "unaged", "unaged_source", "label", "findings")
_WHOLE = ("step", "specimen", "censored")  # whole numbers, of which 0 is an empty cell


def _columns(series: Series) -> list[str]:
    return [name for name in PER_READING if getattr(series, name) is not None]


def series_facts(cases: list[Case]) -> list[dict[str, Any]]:
    return [
        {name: getattr(case.series, name) for name in _FACTS} | {"columns": _columns(case.series)} for case in cases
    ]


def _rows(case: Case) -> Iterator[Row]:
    names = _columns(case.series)
    for index, cells in enumerate(zip(*(getattr(case.series, name) for name in names), strict=True)):
        row = {name: cell if cell or name not in _WHOLE else None for name, cell in zip(names, cells, strict=True)}
        row["series"] = case.series.name
        if omission := case.left_out.get(index):
            row["left_out"] = omission.reason
            row["left_out_of"] = json.dumps(omission.methods, ensure_ascii=False) if omission.methods else "all"
        yield row


def write_tidy(path: Path, cases: list[Case]) -> None:
    used = {name for case in cases for name in _columns(case.series)} - set(COLUMNS["tidy"])
    columns = [*COLUMNS["tidy"], *(name for name in PER_READING if name in used)]
    write_rows(path, (row for case in cases for row in _rows(case)), columns)


def _series(fact: dict[str, Any], numbers: "array[float]", names: list[str]) -> Series:
    table = dict(zip(names, np.array(numbers).reshape(-1, len(names)).T.copy(), strict=True))
    columns: dict[str, Any] = {
        name: np.nan_to_num(table[name]).astype(np.int64) if name in _WHOLE else table[name] for name in fact["columns"]
    }
    facts: dict[str, Any] = {name: fact[name] for name in _FACTS} | {
        "findings": tuple(Finding(**each) for each in fact["findings"])
    }
    return Series(**facts | columns)


def read_tidy(path: Path, facts: list[dict[str, Any]], part: int = 0, parts: int = 1) -> list[Case]:
    """One of ``parts`` runs of neighbouring series. Numbers go straight into arrays, so a long log stays small."""
    own = range(len(facts) * part // parts, len(facts) * (part + 1) // parts)
    numbers = {facts[number]["name"]: array("d") for number in own}
    left_out: dict[str, dict[int, Omission]] = {name: {} for name in numbers}
    rows = iter_cells(path)
    names = [name for name in next(rows) if name in PER_READING]
    for guarded_name, temperature_c, time_d, value, step, reason, methods, *further in rows:
        if (readings := numbers.get(name := as_text(guarded_name))) is None:
            continue
        if reason:
            left_out[name][len(readings) // len(names)] = Omission(
                as_text(reason), () if methods == "all" else tuple(json.loads(methods))
            )
        readings.extend((float(temperature_c or "nan"), float(time_d), float(value), float(step or 0)))
        if further:
            readings.extend(float(cell or "nan") for cell in further)
    return [
        Case(_series(facts[number], numbers.pop(name := facts[number]["name"]), names), number, left_out[name])
        for number in own
    ]

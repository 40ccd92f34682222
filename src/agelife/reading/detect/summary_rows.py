"""Find the rows that hold numbers but no readings: named by the user, or computed from the other rows of their pull."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from agelife.arrays import Bools, Ints
from agelife.files.grid import quoted
from agelife.files.headings import KEYS
from agelife.reading.detect.columns import Column, Table
from agelife.reading.detect.derived import MOST_LANES, STATISTIC_NAMES, find_derived
from agelife.reading.detect.layouts import Layout, summary_kind
from agelife.reading.sheet import TEXT
from agelife.translation import _

# Computed rows are recognised among this many, and then found in the whole table by their labels.
_JUDGED_ROWS = 1000
# What tells a row from the others of its pull: its words, and its place among rows with the same words, from the end.
_Line = tuple[str, int]


def drop_named_rows(table: Table) -> None:
    """Drop the rows that the user names, and those with a word such as "Mean" in place of their oven or time."""
    is_summary = np.zeros(len(table.region.body), bool)
    for column in table.columns:
        if table.options.skip:
            rows = column.cells.matching(table.options.skip.__contains__)
            table.drop_rows(rows, [column], _("{cell} is named by --skip"), "skipped")
        if column.heading.role in KEYS:
            is_summary |= column.cells.matching(summary_kind, column.cells.kinds == TEXT)
    # If every row has such a label, these are the only readings that there are.
    if not is_summary.all():
        keys = [column for column in table.columns if column.heading.role in KEYS]
        table.drop_rows(is_summary, keys, _("{cell} is a summary of other rows"), "derived", with_labels=True)


def drop_computed_rows(table: Table, layout: Layout) -> None:
    """Drop the statistics and changes among the rows of each pull. They follow its readings, or stand further down."""
    for is_together in (True, False):
        pull, run = _pulls(table, layout, is_together)
        labels = _label_columns(table, layout, pull)
        if labels or len(pull) > pull.max() + 1:
            _drop_known_words(table, layout, labels)
            _drop_by_numbers(table, layout, labels, pull, run)


def _pulls(table: Table, layout: Layout, is_together: bool) -> tuple[Ints, Ints]:
    """Number the pull of each of the first rows, and its run, which is one oven of one series.

    If the rows of a pull stand together, the same oven and time further down are another pull.
    """
    # Where the conditions head the columns, the names of the rows are all that a row has.
    by = layout.named.by if layout.kind != "conditions" else []
    count = min(len(table.region.body), _JUDGED_ROWS)
    keys = [np.zeros(count, np.int64)]
    for column in (*by, *layout.keys):
        # A word among the ovens or times, such as "Change", belongs to the pull above it.
        cells = column.cells if column in by else column.cells.emptied(column.cells.kinds == TEXT)
        keys.append(cells.codes[cells.nearest_filled()[:count]])
    run = np.unique(np.array(keys[: 1 + len(by) + bool(layout.temperature)]).T, axis=0, return_inverse=True)[1]
    if is_together:
        return np.cumsum(np.append(False, np.diff(keys).any(axis=0))), run
    return np.unique(np.array(keys).T, axis=0, return_inverse=True)[1], run


def _label_columns(table: Table, layout: Layout, pull: Ints) -> list[Column]:
    """Return the columns whose words tell the rows of a pull apart."""
    first_of_pull = np.unique(pull, return_index=True)[1]
    labels = [column for column in layout.keys if (column.cells.kinds == TEXT).any()]
    by = layout.named.by if layout.kind != "conditions" else []
    for column in (column for column in table.columns if column not in (*layout.values, *layout.keys, *by)):
        codes = column.cells.codes[: len(pull)]
        differs = (codes != codes[first_of_pull][pull]) & (codes > 0)
        has_words = column.heading.role == "specimen" or (column.cells.kinds == TEXT).any()
        if differs.any() and has_words and column.heading.role != "remark":
            labels.append(column)
    return labels


def _drop_known_words(table: Table, layout: Layout, labels: list[Column]) -> None:
    """Drop the rows whose label is a word for a statistic. Means stay where they are all that the table has."""
    is_read = np.logical_or.reduce([column.cells.is_number for column in layout.values])
    is_mean, is_spread = np.zeros((2, len(is_read)), bool)
    for cells in (column.cells for column in labels):
        is_mean |= cells.matching(lambda text: summary_kind(text) == "mean", cells.kinds == TEXT)
        is_spread |= cells.matching(lambda text: summary_kind(text) == "spread", cells.kinds == TEXT)
    has_singles = (is_read & ~is_mean & ~is_spread).sum() >= (is_read & is_mean).sum() / 2
    rows = is_read & (is_spread | (is_mean & has_singles))
    if rows.any():
        table.drop_rows(rows, labels, _("{cell} is a summary of other rows"), "derived")
        _call_specimens(layout, labels)


def _lines(labels: list[Column], pull: Ints, is_read: Bools) -> dict[_Line, list[int]]:
    """Return the rows that have the same place in each pull, in the order that they have in the fullest pull."""
    texts = [" ".join(c.cells.text(row) for c in labels if c.cells.kinds[row] == TEXT) for row in range(len(pull))]
    # Labels such as "No. 1" and "No. 2" only number the specimens.
    families = Counter(re.sub(r"\d+", "0", text) for text in set(texts) if re.search(r"\d", text))
    texts = ["" if families[re.sub(r"\d+", "0", text)] > 1 else text for text in texts]
    seen: Counter[tuple[int, str]] = Counter()
    rows: defaultdict[_Line, list[int]] = defaultdict(list)
    for row in reversed(np.flatnonzero(is_read).tolist()):
        seen[pull[row], texts[row]] += 1
        rows[texts[row], seen[pull[row], texts[row]]].insert(0, row)
    fullest = np.bincount(pull[is_read], minlength=1).argmax()
    place = {line: next((row for row in own if pull[row] == fullest), len(pull) + own[0]) for line, own in rows.items()}
    return {line: rows[line] for line in sorted(rows, key=place.__getitem__)}


def _drop_by_numbers(table: Table, layout: Layout, labels: list[Column], pull: Ints, run: Ints) -> None:
    """Drop the rows that are statistics or changes of the others of their pull, whatever their labels."""
    numbers = np.array([column.cells.numbers[: len(pull)] for column in layout.values]).T
    is_read = ~np.isnan(numbers).all(axis=1)
    lines = _lines(labels, pull, is_read)
    if not 1 < len(lines) <= MOST_LANES:
        return
    values = np.full((pull.max() + 1, numbers.shape[1], len(lines)), np.nan)
    for k, rows in enumerate(lines.values()):
        values[pull[rows], :, k] = numbers[rows]
    ovens = np.unique([column.heading.oven for column in layout.values], return_inverse=True)[1]
    runs = run[np.unique(pull, return_index=True)[1], None] * len(ovens) + ovens
    is_specimen = np.array([not text for text, _place in lines])
    kinds, _sources = find_derived(values.reshape(-1, len(lines)), is_specimen, runs.ravel())
    worded_rows = []
    for k, ((text, _place), rows) in enumerate(lines.items()):
        # A word that stands once among many pulls is a name, though its row may equal the greatest of its pull.
        is_recurring = not text or len(rows) > 2 or 2 * len(rows) >= len(set(pull[is_read]))
        if k in kinds and is_recurring:
            statistic = _(STATISTIC_NAMES[kinds[k]])
            reason = _("{{cell}} is computed from the readings beside it ({statistic})").format(statistic=statistic)
            table.drop_rows(_all_rows(table, labels, bool(text), rows, pull[is_read]), labels, reason, "derived")
        elif text and 2 * len(rows) > len(set(pull[is_read])) > 2:
            worded_rows.append(rows[0])
    if set(kinds.values()) - {"change"}:
        _call_specimens(layout, labels)
    if is_specimen.any() and table.options.pool != "together":
        _check_words_among_specimens(table, [column for column in labels if column in layout.unused], worded_rows)


def _all_rows(table: Table, labels: list[Column], has_words: bool, rows: list[int], pulls: Ints) -> Bools:
    """Return all rows like some computed ones. Without words, they are known only if all ``pulls`` are alike."""
    index = np.arange(len(table.region.body))
    if has_words:
        worded = [column.cells for column in labels if column.cells.kinds[rows[0]] == TEXT]
        is_alike = np.logical_and.reduce([cells.codes == cells.codes[rows[0]] for cells in worded])
        return np.asarray(np.isin(index, rows) | (is_alike & (index >= _JUDGED_ROWS)))
    if len(index) > _JUDGED_ROWS or np.ptp(np.unique(pulls, return_counts=True)[1]):
        message = _("this row is computed from the rows beside it, but has no label. Label such rows, or delete them.")
        raise table.region.view.error(message, int(table.region.body[rows[-1]]))
    return np.isin(index, rows)


def _call_specimens(layout: Layout, labels: list[Column]) -> None:
    """What the lab has averaged are specimens, whatever their column is called."""
    for column in labels:
        if column in layout.unused and not column.heading.role:
            column.heading = replace(column.heading, role="specimen", rank=2)


def _check_words_among_specimens(table: Table, labels: list[Column], rows: list[int]) -> None:
    """Refuse the words of these rows, which come at most pulls, if they stand among the numbers of specimens."""
    message = _(
        "{cell} is no specimen's number, and its rows may be computed from the others. To leave them out, give "
        "{flags}. If they are specimens, give --pool together, and if they are other compounds, --by {column}."
    )
    for column in (column for column in labels if column.heading.role == "specimen"):
        words = [column.cells.text(row) for row in rows if column.cells.kinds[row] == TEXT]
        flags = " ".join(f"--skip {quoted(word)}" for word in words)
        trial = {"skip": (*table.options.skip, *words)}
        column.cells.refuse(
            column.cells.matching(words.__contains__), message, trial, flags=flags, column=quoted(column.name)
        )

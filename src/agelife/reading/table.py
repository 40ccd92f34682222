"""Read an aging table, or the several tables of one test, into series."""

import os
from collections import Counter
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from agelife.errors import InputError, suggest
from agelife.files import limits
from agelife.files.grid import listed, quoted
from agelife.files.sources import load_grids
from agelife.findings import Finding
from agelife.keys import older_names_of, with_current_names
from agelife.reading import accounting
from agelife.reading.apply.block_readings import read_block
from agelife.reading.data import AgingData
from agelife.reading.detect import stated
from agelife.reading.detect.proposal import Proposal, propose
from agelife.reading.layout.block import Block, as_dict, as_yaml
from agelife.reading.ledger import Ledger
from agelife.reading.options import ReadOptions
from agelife.reading.questions import with_all_questions
from agelife.reading.readings import Part
from agelife.reading.series.assembly import assemble
from agelife.reading.sheet import Sheet
from agelife.series import Series
from agelife.translation import _

if TYPE_CHECKING:
    from pandas import DataFrame

_BLOCKS_SHOWN = 30
# These keys say what cells mean. A guess must not answer them for the user.
_ANSWERS = ("missing", "zeros", "decimal", "date_format", "failed", "survived", "skip", "derive")


def read_table(source: "str | Path | DataFrame | list[Path]", **options: Any) -> AgingData:
    """Read the table of an aging test. Temperatures become °C and times become days; the values keep their unit.

    Parameters
    ----------
    source : str, pathlib.Path, pandas.DataFrame or list of paths
        A text file, a workbook or a DataFrame, or several files of one test. docs/tables.md shows the layouts.
    **options
        The keys of a study's ``table``, such as ``sheet="NBR"``, ``time_unit="h"``, ``by=["Compound"]`` or
        ``unaged=460`` (in the table's units). Most tables need none. config/README.md lists them. ``blocks`` states
        the layout as a list of dicts of cell ranges, as ``AgingData.blocks`` gives it.

    Returns
    -------
    AgingData
        The series of the table, and an account of how it was read.

    Raises
    ------
    InputError
        If the table is ambiguous or wrong. The message names the place, and the option that settles it.

    Examples
    --------
    >>> data = agelife.read_table("config/template/example.csv")
    >>> list(data.series)
    ['all']
    >>> agelife.read_table("config/template/example.csv", unaged=460.0)["all"].unaged
    460.0
    """
    options = with_current_names(options, older_names_of(ReadOptions))
    known = [field.name for field in fields(ReadOptions)]
    for name in options:
        if name not in known:
            message = _("read_table has no option {name!r}.").format(name=name)
            raise InputError(f"{message} {suggest(name, known)}")
    chosen = ReadOptions(**options)
    sources = _sources(source)
    if chosen.blocks:
        return _read_stated(sources, chosen)
    sheets = [sheet for each in sources for sheet in _load(each, chosen)]
    limits.check_limit(_("The test"), sum(sheet.grid.codes.size for sheet in sheets), limits.MAX_CELLS, "cells")
    for option, label in (("--unaged", chosen.unaged_label), *(("--skip", label) for label in chosen.skip)):
        if label and not any(label in sheet.grid.texts for sheet in sheets):
            raise sheets[0].grid.error(
                _("no cell holds {label}, which {option} names.").format(label=quoted(label), option=option)
            )
    return _read_detected(sheets, sources, chosen)


def _sources(source: Any) -> list[Any]:
    """Return the files of a test, or its DataFrame, as a list."""
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError(_("read_table was given no file."))
    paths = Counter(Path(each).resolve() for each in sources if isinstance(each, str | os.PathLike))
    if twice := [path.name for path, count in paths.items() if count > 1]:
        raise InputError(
            _("{file} is given twice, which would count its readings twice. Name it once.").format(file=twice[0])
        )
    return sources


def _load(source: Any, options: ReadOptions) -> list[Sheet]:
    """Return the sheets of a file that hold anything, or the one that the options name."""
    file = str(source) if isinstance(source, str | os.PathLike) else ""
    sheets = [Sheet(grid, file) for grid in load_grids(source, options)]
    if not sheets:
        raise InputError(_("{file}: it is empty.").format(file=Path(file).name))
    return sheets


def _file_keys(sources: list[Any]) -> list[str]:
    """Return what a block calls each file: its name or, if two have the same, its number."""
    names = [Path(each).name if isinstance(each, str | os.PathLike) else "" for each in sources]
    return names if len(set(names)) == len(names) else [str(number) for number in range(1, len(names) + 1)]


def _plain_blocks(blocks: list[tuple[Sheet, Block]], sources: list[Any]) -> list[dict[str, Any]]:
    """Return blocks as plain data, with their files if there are several."""
    files = dict(zip(map(str, sources), _file_keys(sources), strict=True)) if len(sources) > 1 else {}
    return [as_dict(replace(block, file=files.get(sheet.file))) for sheet, block in blocks]


def _read_detected(sheets: list[Sheet], sources: list[Any], options: ReadOptions) -> AgingData:
    """Read a test by the layout that is found in it. A refusal ends in the best guess at that layout."""
    guesses: list[list[tuple[Sheet, Block]]] = []

    def attempt(tried: ReadOptions) -> AgingData:
        """Detect the layout with these options, and read by it."""
        ledger, proposal = Ledger(), Proposal()
        try:
            propose(sheets, tried, ledger, proposal)
        finally:
            guesses.append([(sheet, _without_trials(block, tried, options)) for sheet, block in proposal.guess])
        return _read(sheets, sources, proposal, tried, ledger)

    try:
        return with_all_questions(attempt, options)
    except InputError as error:
        guess = next(filter(None, reversed(guesses)), [])
        if not 0 < len(guess) <= _BLOCKS_SHOWN:
            raise
        advice = _("Or state the layout. Check and correct this guess, save it in a file, and give --blocks FILE:")
        raise InputError(f"{error}\n{advice}\n{as_yaml(_plain_blocks(guess, sources))}") from None


def _without_trials(block: Block, tried: ReadOptions, options: ReadOptions) -> Block:
    """Return a guessed block without the trial answers that only served to get past a question. A unit becomes "?"."""
    changes: dict[str, Any] = {
        key: getattr(options, key) for key in _ANSWERS if getattr(tried, key) != getattr(options, key)
    }
    for key in ("temperature_unit", "time_unit", "start"):
        if getattr(tried, key) != getattr(options, key):
            changes[key] = "?"
    if tried.oven != options.oven:
        changes["temperature"] = "?"
    return replace(block, **changes)


def _read_stated(sources: list[Any], options: ReadOptions) -> AgingData:
    """Read a test by the blocks that the user states."""
    blocks, options = options.blocks, replace(options, blocks=())
    limits.check_limit(_("The test"), len(blocks), 10 * limits.MAX_TABLES, "tables")
    files, ledger, proposal = _file_keys(sources), Ledger(), Proposal()
    sheets: list[Sheet] = []
    named = [Path(block.file or "").name for block in blocks]
    # The blocks of one file also serve for a copy under another name.
    is_one_file = len(sources) == 1 and len(set(named) - {""}) <= 1
    for name in named:
        if not is_one_file and name not in files:
            message = _("A block has the file {file!r}. Give each block one of {files}.")
            raise InputError(message.format(file=name, files=listed(files)))
    for source, file in zip(sources, files, strict=True):
        own = [block for block, name in zip(blocks, named, strict=True) if is_one_file or name == file]
        if not own:
            raise InputError(_("No block reads {file}. Add one, or leave the file out.").format(file=file))
        stored = replace(options, encoding=own[0].encoding or options.encoding)
        stored = replace(stored, delimiter=own[0].delimiter or options.delimiter)
        if len({block.sheet for block in own}) == 1:
            stored = replace(stored, sheet=own[0].sheet or options.sheet)
        loaded = _load(source, stored)
        for block in own:
            sheet = _sheet_of(block, loaded, source, stored)
            proposal.blocks.append((sheet, stated.completed(sheet, block, options, ledger), []))
        sheets += loaded
    return _read(sheets, sources, proposal, options, ledger, is_stated=True)


def _sheet_of(block: Block, loaded: list[Sheet], source: Any, options: ReadOptions) -> Sheet:
    """Return the sheet that a block names. A hidden one is loaded now, and added to those that are ``loaded``."""
    if block.sheet is None and len(loaded) > 1:
        names = listed(sheet.grid.source.sheet for sheet in loaded)
        message = _("{file} has the sheets {names}. Give each block its sheet.")
        raise InputError(message.format(file=Path(loaded[0].file).name, names=names))
    for sheet in loaded:
        if block.sheet is None or sheet.grid.source.sheet.strip().casefold() == block.sheet.strip().casefold():
            return sheet
    loaded += _load(source, replace(options, sheet=block.sheet))
    return loaded[-1]


def _read(
    sheets: list[Sheet],
    sources: list[Any],
    proposal: Proposal,
    options: ReadOptions,
    ledger: Ledger,
    is_stated: bool = False,
) -> AgingData:
    """Read the blocks of a proposal, and account for all the numbers that they leave out."""
    parts: dict[str, list[Part]] = {}
    findings: dict[str, list[Finding]] = {}
    for sheet, block, doubts in proposal.blocks:
        for part in read_block(sheet, block, options, ledger):
            parts.setdefault(part.name, []).append(part)
            findings.setdefault(part.name, []).extend(doubts)
    limits.check_limit(sheets[0].grid.source.name, len(parts), limits.MAX_SERIES, "series")
    if not any(part.readings.is_aged.any() for own in parts.values() for part in own):
        raise sheets[0].grid.error(_("there is no reading at a time above 0 yet."))
    all_parts = [part for own in parts.values() for part in own]
    shared = proposal.findings + (stated.check_parts(all_parts, ledger) if is_stated else [])
    series = {}
    for name in sorted(parts):
        own = assemble(name, parts[name])
        series[name] = _with_findings(own, (*findings[name], *shared, *accounting.lost_start(own, parts[name], ledger)))
    blocks = _plain_blocks([(sheet, block) for sheet, block, _doubts in proposal.blocks], sources)
    account = accounting.account_of(sheets, ledger, parts, list(series.values()))
    return AgingData(series, replace(account, layout=as_yaml(blocks)), blocks)


def _with_findings(series: Series, findings: tuple[Finding, ...]) -> Series:
    """Return the series with further findings, which hold for it in the table's units too."""
    in_table_units = series.in_table_units and _with_findings(series.in_table_units, findings)
    return replace(series, findings=tuple(dict.fromkeys((*findings, *series.findings))), in_table_units=in_table_units)

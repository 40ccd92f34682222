"""Add a study to a working folder, for analyze and kinetics, without losing what is there."""

import filecmp
import hashlib
import re
import shutil
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import yaml

from agelife.cli.arguments import study_flags
from agelife.cli.origins import Copy, Intake, intake_of, names_file, remember
from agelife.cli.run import run_and_tell
from agelife.config.loading import RESERVED, STUDIES, check_name, check_whole, study_files, validated
from agelife.config.study import FORMAT, Study
from agelife.errors import InputError
from agelife.pipeline import backups, lock
from agelife.pipeline.dry_run import dry_run
from agelife.store.atomic import replacing, write_text

# The keys of a study, given the paths of its files.
Content = Callable[[Sequence[str]], dict[str, Any]]

RAW = Path("data/raw")
_HEADER = "# Edit this file and rerun it with: agelife run\n"
_SEAL = "# The next line lets agelife see whether this file was edited.\n# sha256: "


def study_name(arguments: Namespace, file: Path) -> str:
    if arguments.name is not None:
        return check_name(arguments.name)
    name = re.sub(r"[^\w.-]+", "_", file.stem)[:40].strip("_.-") or "study"
    return check_name(f"{name}_study" if name.lower() in RESERVED else name)


def safe_file_name(file: Path) -> str:
    """A name that every system and Snakemake take as it is."""
    return re.sub(r"[^\w.() -]+", "_", file.name).lstrip(".- ") or "table"


class _Dumper(yaml.SafeDumper):
    """Writes what was typed without quotes where a study's reader, which takes every scalar as text, allows."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        tag = super().resolve(kind, value, implicit)  # type: ignore[no-untyped-call]
        return tag if kind is not yaml.ScalarNode or tag.endswith("null") else self.DEFAULT_SCALAR_TAG

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)


def _sealed(body: str) -> str:
    return f"{body}\n{_SEAL}{hashlib.sha256(body.encode()).hexdigest()[:16]}\n"


def _is_as_written(path: Path) -> bool:
    text = path.read_text("utf-8", "replace")
    return text == _sealed(text.rpartition(f"\n{_SEAL}")[0])


def _where_taken_before(folder: Path, intake: Intake | None, copy: Copy) -> Copy:
    """A renamed study keeps its copies where they are."""
    origins = intake.origins if intake else ()
    same = (o for o in origins if o.source(folder) == copy.source.resolve() and o.flag == copy.flag)
    return next((Copy(copy.source, Path(origin.target), copy.flag) for origin in same), copy)


def _refusal_of_table(folder: Path, study: Path, intake: Intake | None, copy: Copy) -> str | None:
    """Why a copy that differs from its source may be more than an earlier version of it."""
    target, place = copy.target.as_posix(), folder / copy.target
    if not (study.exists() and names_file(study, target)):
        return f"{place} exists and differs from {copy.source}."
    for origin in (origin for origin in (intake.origins if intake else ()) if origin.target == target):
        if (earlier := origin.source(folder)).exists() and not earlier.samefile(copy.source):
            return f"{place} exists and differs from {copy.source}: it came from {earlier}."
        if backups.file_hash(copy.source) == origin.sha256:
            return f"{place} was edited by hand, and {copy.source} has not changed. Run it with agelife run."
    return None


def _refusal_of_study(folder: Path, study: Path, intake: Intake | None, copies: Sequence[Copy]) -> str | None:
    if not _is_as_written(study):
        return f"{study} was edited by hand, and not made by these flags. Run it with agelife run."
    known = (_where_taken_before(folder, intake, copy).target.as_posix() for copy in copies)
    return None if any(names_file(study, target) for target in known) else f"{study} is a study of other files."


def _install(arguments: Namespace, name: str, content: Content, copies: Sequence[Copy]) -> list[str]:
    """Write the copies and the study. The lines say what was kept."""
    folder, flags = arguments.dir, study_flags(arguments)
    place = study_files(folder).get(name, STUDIES / f"{name}.yaml")
    study = folder / place
    intake = intake_of(folder, name, study) if study.exists() else None
    is_repeat = False
    if intake and intake.options == flags:
        before = [_where_taken_before(folder, intake, copy) for copy in copies]
        if is_repeat := [copy.target.as_posix() for copy in before] == [origin.target for origin in intake.origins]:
            copies = before
    keys = {"format": str(FORMAT), "title": arguments.title or name, **content([c.target.as_posix() for c in copies])}
    text = _sealed(_HEADER + yaml.dump(keys, Dumper=_Dumper, allow_unicode=True, sort_keys=False, width=110))
    # A study from agelife 0.1.0 has no record of its flags, but edits leave its seal.
    is_repeat = is_repeat or (study.exists() and text.splitlines()[-1] in study.read_text("utf-8", "replace"))
    is_edited = study.exists() and not _is_as_written(study)
    stays = is_repeat and is_edited and not arguments.force

    present = [copy for copy in copies if (folder / copy.target).exists()]
    replaced = [copy for copy in present if not filecmp.cmp(copy.source, folder / copy.target, shallow=False)]
    refusals = [_refusal_of_table(folder, study, intake, copy) for copy in replaced]
    refusals += [_refusal_of_study(folder, study, intake, copies)] if study.exists() and not is_repeat else []
    if any(refusals) and not arguments.force:
        raise InputError(f"{next(filter(None, refusals))} Choose another --name, or replace it with --force.")
    backups.require_closed(folder / copy.target for copy in replaced)

    lines = backups.keep(folder, [copy.target for copy in replaced], "the earlier table")
    lines += backups.keep(folder, [place] if is_edited and not stays else [], "edited by hand")
    for copy in (copy for copy in copies if copy in replaced or copy not in present):
        with replacing(folder / copy.target) as scratch:
            shutil.copyfile(copy.source, scratch)
    if not stays and (not study.exists() or study.read_bytes() != text.encode()):
        write_text(study, text)
    remember(folder, name, arguments.command, flags, copies)
    return [*lines, f"The study is {study}{', with your edits' if stays else ''}."]


def add_and_run(arguments: Namespace, name: str, content: Content, copies: Sequence[Copy]) -> int:
    """The study is tried on the user's own files, and written for their copies in the working folder."""
    study = validated(Study, content([str(copy.source) for copy in copies]))
    check_whole(study)
    lines = dry_run(Path(), study)
    arguments.dir.mkdir(parents=True, exist_ok=True)
    with lock.hold(arguments.dir):
        print(*lines, *_install(arguments, name, content, copies), sep="\n", flush=True)
        return run_and_tell(arguments, [name])

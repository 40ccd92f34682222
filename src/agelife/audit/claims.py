"""A study's claims, from its YAML and from the CSV that it names."""

from pathlib import Path

from agelife.config.audit import CLAIM_KEYS, Claim
from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.errors import InputError, suggest
from agelife.files.sources import load_grid
from agelife.reading.options import ReadOptions


def _file_claims(path: Path) -> list[Claim]:
    grid = load_grid(path, ReadOptions())
    columns = [text.strip().lower() for text in grid.row(0)] if len(grid) else []
    for column in filter(None, columns):
        if column not in CLAIM_KEYS:
            raise grid.error(f"{column!r} is not a key of a claim. {suggest(column, CLAIM_KEYS)}", 0)
    claims = []
    for row in range(1, len(grid)):
        try:
            claims.append(
                validated(Claim, {name: str(cell) for name, cell in zip(columns, grid.row(row), strict=True) if cell})
            )
        except InputError as error:
            raise grid.error(str(error), row) from None
    return claims


def claims_of(folder: Path, study: Study) -> list[Claim]:
    if study.audit is None:
        return []
    claims = [*(_file_claims(folder / study.audit.file) if study.audit.file else []), *study.audit.claims]
    variants, seen = [variant.name for variant in study.audit.variants], set()
    for claim in claims:
        if claim.claim in seen:
            raise InputError(f"audit: two claims are named {claim.claim!r}.")
        if claim.variant and claim.variant not in variants:
            raise InputError(
                f"audit: claim {claim.claim}: there is no variant {claim.variant!r}. {suggest(claim.variant, variants)}"
            )
        seen.add(claim.claim)
    return claims

"""Collect a study's claims, from its YAML file and from the CSV file that it names."""

from pathlib import Path

from agelife.config.audit import CLAIM_KEYS, Claim
from agelife.config.loading import validated
from agelife.config.study import Study
from agelife.errors import InputError, suggest
from agelife.files.sources import load_grid
from agelife.reading.options import ReadOptions
from agelife.translation import _


def claims_of(folder: Path, study: Study) -> list[Claim]:
    """Return the claims in the study's claims file, whose path starts at ``folder``, then those in the study."""
    if study.audit is None:
        return []
    claims = list(study.audit.claims)
    if study.audit.file:
        claims = _claims_in_file(folder / study.audit.file) + claims
    _check_names(claims, variant_names=[variant.name for variant in study.audit.variants])
    return claims


def about_claim(claim: Claim, message: str) -> str:
    """Return an error message with the claim's name in front."""
    place = _("audit: claim {name}").format(name=claim.claim)
    return f"{place}: {message}"


def _claims_in_file(path: Path) -> list[Claim]:
    """Read a table that has one claim in each row, and the keys of a claim as its headings."""
    grid = load_grid(path, ReadOptions())
    if len(grid) == 0:
        return []
    header_row = 0
    keys = [heading.strip().lower() for heading in grid.row(header_row)]
    for key in keys:
        if key and key not in CLAIM_KEYS:
            cause = _("{key!r} is not a key of a claim.").format(key=key)
            raise grid.error(f"{cause} {suggest(key, CLAIM_KEYS)}", header_row)

    claims = []
    for row in range(header_row + 1, len(grid)):
        filled_cells = {key: str(cell) for key, cell in zip(keys, grid.row(row), strict=True) if cell}
        try:
            claims.append(validated(Claim, filled_cells))
        except InputError as error:
            raise grid.error(str(error), row) from None
    return claims


def _check_names(claims: list[Claim], variant_names: list[str]) -> None:
    """Raise an InputError if two claims have the same name, or if a claim names a variant that the study lacks."""
    names_so_far = set()
    for claim in claims:
        if claim.claim in names_so_far:
            raise InputError(_("audit: two claims are named {name!r}.").format(name=claim.claim))
        if claim.variant and claim.variant not in variant_names:
            cause = _("There is no variant {variant!r}.").format(variant=claim.variant)
            raise InputError(about_claim(claim, f"{cause} {suggest(claim.variant, variant_names)}"))
        names_so_far.add(claim.claim)

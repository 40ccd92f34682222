"""Prepare the report's audit of a paper: its printed numbers, and the variants of its method. audit.html calls these.

A ``claim`` is a row of audit.csv. A ``variant`` is one of the summaries that ``compare_variants`` returns.
"""

from typing import NamedTuple

from agelife import wording
from agelife.report.labels import rate_law_label
from agelife.store.tables import Row
from agelife.translation import _
from agelife.units import HOURS_PER_DAY

_SHIFT_FACTOR_DIGITS = 4


class VariantRow(NamedTuple):
    """One figure of a method, as the study runs it and as a variant does."""

    label: str
    base: str
    variant: str


def claims_with(verdict: str, claims: list[Row]) -> list[Row]:
    """Return the claims that have the verdict with this code."""
    return [claim for claim in claims if claim["verdict"] == verdict]


def open_claims(claims: list[Row]) -> list[Row]:
    """Return the claims that were not reproduced: those that differ, and then those that cannot be checked."""
    return claims_with("differs", claims) + claims_with("not_checkable", claims)


def computed_value(claim: Row) -> str:
    """Write the value that was computed for a claim, with its unit."""
    value = wording.number(claim["computed"], 6)
    if claim["unit"] and claim["computed"] is not None:
        return f"{value} {claim['unit']}"
    return value


def difference(claim: Row) -> str:
    """Write how far the computed value is from the printed one, as a percentage with its sign."""
    share = claim["relative_difference"]
    if share is not None and share > 0:
        return "+" + wording.percent(share, 2)
    return wording.percent(share, 2)


def _figure_labels(is_measured: bool) -> list[tuple[str, str, int]]:
    """Return the key, the label and the digits of each number by which a variant is judged.

    ``is_measured`` says that the values compared with are real-time readings, and not other predictions.
    """
    points_label = _("Natural points within 2×") if is_measured else _("Compared points within 2×")
    series_label = _("Series within 2× of natural aging") if is_measured else _("Series within 2×")
    return [
        ("ea_kj_mol", _("Activation energy (kJ/mol)"), 4),
        ("r", _("Correlation of ln a with the law"), 4),
        ("points_within_2x", points_label, 4),
        ("within_2x", series_label, 4),
        ("median_factor", _("Median error factor"), 2),
        ("worst_ratio", _("Worst over-prediction"), 2),
        ("agreeing", _("Series with |D| < 2σ"), 4),
    ]


def _shift_factors(figures: Row) -> list[float | None]:
    """Return the ovens' shift factors among a method's figures, rounded as the report shows them.

    ``figures["shifts"]`` has a pair for each oven: its temperature and its shift factor.
    """
    return [
        wording.rounded(factor, _SHIFT_FACTOR_DIGITS) if wording.is_number(factor) else None
        for _oven_c, factor in figures.get("shifts", [])
    ]


def _numbers(values: list[float | None]) -> str:
    """Write a list of shift factors."""
    return wording.comma_separated(wording.number(value, _SHIFT_FACTOR_DIGITS) for value in values)


def figure_rows(variant: Row, is_measured: bool) -> list[VariantRow]:
    """Return the figures that a variant has, beside those of the method as the study runs it.

    ``is_measured`` says that the values compared with are real-time readings, and not other predictions.
    ``variant["overview"]`` has the variant's figures, and ``variant["base"]`` has those of the unchanged method.
    """
    base = variant["base"]
    changed = variant["overview"]
    rows = []
    if changed.get("rate_law") is not None:
        rows.append(
            VariantRow(_("Rate law"), rate_law_label(base.get("rate_law")), rate_law_label(changed["rate_law"]))
        )
    for key, label, digits in _figure_labels(is_measured):
        if changed.get(key) is not None:
            rows.append(VariantRow(label, wording.number(base.get(key), digits), wording.number(changed[key], digits)))
    if _shift_factors(base) != _shift_factors(changed):
        rows.append(VariantRow(_("Shift factors"), _numbers(_shift_factors(base)), _numbers(_shift_factors(changed))))
    return rows


def _life_with_hours(days: float | None) -> str:
    """Write a life, and add it in hours, in which papers often print it."""
    if not days:
        return wording.duration(days, 3)
    hours = wording.number(HOURS_PER_DAY * days)
    return _("{duration} ({hours} h)").format(duration=wording.duration(days, 3), hours=hours)


def life_rows(variant: Row) -> list[VariantRow]:
    """Return the life to the first limit under each use, with and without the variant, for a study of one series."""
    rows = []
    for life in variant["lives"]:
        if life["limit"] == variant["lives"][0]["limit"]:
            label = _("Life to {limit} at {use}").format(limit=wording.number(life["limit"]), use=life["condition"])
            base = _life_with_hours(life["base_life_days"])
            rows.append(VariantRow(label, base, _life_with_hours(life["life_days"])))
    return rows


def changed_lives(variant: Row) -> list[Row]:
    """Return the lives that a variant changes, from the one that it shortens most to the one that it lengthens most.

    ``life_over_base`` is the life with the variant over that without. A row lacks it unless both lives are finite.
    """
    changed = [life for life in variant["lives"] if life.get("life_over_base", 1) != 1]
    return sorted(changed, key=lambda life: life["life_over_base"])

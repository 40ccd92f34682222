"""Try the usual mistakes on a computed number, to see whether one of them gives the printed number."""

import math
from collections.abc import Iterator
from decimal import Decimal
from string import digits
from typing import NamedTuple

from agelife.audit.lookup import ComputedResult, agrees, is_energy, is_time
from agelife.config.audit import Claim
from agelife.translation import N_, _
from agelife.units import DAYS_PER, KELVIN_OFFSET

LN10 = math.log(10)

_ESTIMATE = N_("Consistent with the estimate ({other}) in place of {column}.")
_LOWER_BOUND = N_("Consistent with the lower bound ({other}) in place of {column}.")
_UPPER_BOUND = N_("Consistent with the upper bound ({other}) in place of {column}.")
_DESIGN_LIFE = N_("Consistent with the design life ({other}) in place of {column}.")
# Groups of columns that are easily mixed up. Each column has the sentence for a paper that printed it by mistake.
_RELATED_COLUMNS = (
    {"life_days": _ESTIMATE, "lower_days": _LOWER_BOUND, "design_days": _DESIGN_LIFE},
    {"ea_kj_mol": _ESTIMATE, "ea_lower_kj_mol": _LOWER_BOUND, "ea_upper_kj_mol": _UPPER_BOUND},
    {"ti_c": _ESTIMATE, "lower_c": _LOWER_BOUND, "upper_c": _UPPER_BOUND},
)


class _Mistake(NamedTuple):
    """One mistake, tried on a computed number."""

    value: float  # what the paper would print if it had made the mistake
    sentence: str  # what the audit says if that matches


def kelvin_offset_mistakes() -> dict[str, str]:
    """Return the sentence for each ``kelvin_offset`` that a paper may have used. Trying one needs a new fit."""
    return {
        "273": _("Consistent with 273 in place of 273.15."),
        "273.15": _("Consistent with 273.15 in place of 273."),
        "0": _("Consistent with °C in place of K in the rate law."),
    }


def arithmetic_mistakes(claim: Claim, computed: ComputedResult) -> list[str]:
    """Return a sentence for each mistake that needs no new fit and turns the computed number into the printed one."""
    mistakes = [*_general_mistakes(computed), *_mistakes_of_quantity(computed), *_mixed_up_columns(computed)]
    sentences = [mistake.sentence for mistake in mistakes if agrees(claim.printed, mistake.value, claim.tolerance)]
    # A number with a tolerance of its own was read off a figure, so it has no printed digits that could be wrong.
    if claim.tolerance is None:
        corrected = _with_one_digit_corrected(claim.printed, computed.value)
        if corrected:
            sentence = _("Consistent with one wrong digit ({printed} in place of {corrected}).")
            sentences.append(sentence.format(printed=claim.printed, corrected=corrected))
    return list(dict.fromkeys(sentences))


def _general_mistakes(computed: ComputedResult) -> Iterator[_Mistake]:
    """Yield the mistakes that can happen to any number: its sign, the base of a logarithm, and percent."""
    value = computed.value
    yield _Mistake(-value, _("Consistent with a wrong sign."))
    yield _Mistake(value * LN10, _("Consistent with ln in place of lg."))
    yield _Mistake(value / LN10, _("Consistent with lg in place of ln."))
    yield _Mistake(value * 100, _("Consistent with a percentage in place of a fraction."))
    yield _Mistake(value / 100, _("Consistent with a fraction in place of a percentage."))


def _mistakes_of_quantity(computed: ComputedResult) -> Iterator[_Mistake]:
    """Yield the mistakes that are particular to a temperature, a shift factor, a time or an activation energy."""
    value = computed.value
    column = computed.column
    if column.endswith("_c"):
        yield _Mistake(value + KELVIN_OFFSET, _("Consistent with K in place of °C."))
    if column.endswith("_k"):
        yield _Mistake(value - KELVIN_OFFSET, _("Consistent with °C in place of K."))
    if column == "shift_factor" and value > 0:
        yield _Mistake(1 / value, _("Consistent with the inverse of the factor."))
        # A shift factor is found from its logarithm, so the wrong base raises it to a power.
        yield _Mistake(value**LN10, _("Consistent with ln in place of lg."))
        yield _Mistake(value ** (1 / LN10), _("Consistent with lg in place of ln."))
    if is_time(column):
        days = value / computed.scale
        yield _Mistake(days / DAYS_PER["h"], _("Consistent with the time in hours."))
        yield _Mistake(days, _("Consistent with the time in days."))
        yield _Mistake(days / DAYS_PER["y"], _("Consistent with the time in years."))
    shape = computed.row.get("shape")
    if is_energy(column) and shape:
        # In P = B·exp(−K·t^shape), the activation energy of K is shape times that of the time to a limit.
        yield _Mistake(value * shape, _("Consistent with the activation energy of K in place of that of the time."))
        yield _Mistake(value / shape, _("Consistent with the activation energy of the time in place of that of K."))


def _mixed_up_columns(computed: ComputedResult) -> Iterator[_Mistake]:
    """Yield the related numbers of the same row, such as the lower bound of a life, as if they had been printed."""
    for related in _RELATED_COLUMNS:
        if computed.column not in related:
            continue
        for other, sentence in related.items():
            if other != computed.column and computed.row.get(other) is not None:
                value = computed.row[other] * computed.scale
                yield _Mistake(value, _(sentence).format(other=other, column=computed.column))


def _with_one_digit_corrected(printed: str, computed: float) -> str | None:
    """Return the printed number with one digit changed so that it matches the computed one, if that is possible.

    Of several such numbers, the nearest is returned. A number with a single digit is not tried, since a change of that
    digit would match nearly anything.
    """
    mantissa, _e, _exponent = printed.lower().partition("e")
    if len(Decimal(mantissa).as_tuple().digits) < 2:
        return None
    candidates = []
    for position, character in enumerate(mantissa):
        if character.isdigit():
            candidates += [printed[:position] + digit + printed[position + 1 :] for digit in digits]
    matching = [candidate for candidate in candidates if agrees(candidate, computed)]
    return min(matching, key=lambda candidate: abs(float(candidate) - computed), default=None)

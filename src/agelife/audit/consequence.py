"""Say what a difference between a printed and a computed number means for the predicted life."""

import math
from typing import NamedTuple

from agelife.audit.lookup import ComputedResult, is_energy, is_time
from agelife.store.records import Tables
from agelife.store.tables import Row
from agelife.translation import N_, _
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET

# The columns that say how well a model fits. So do those that start with "rmse".
_FIT_QUALITY_COLUMNS = ("sigma", "r", "r_factors", "r_critical", "f", "f_test_p", "rms_miss", "log_likelihood")
# The columns that hold the slope of an Arrhenius line, which is proportional to the activation energy.
_SLOPE_COLUMNS = ("b1", "b_k", "law_b")
# A ratio of lives within this range is told as a percentage, and any other as a factor.
_PERCENT_RANGE = (0.67, 1.5)
_LARGEST_EXPONENT = 700  # exp overflows a little above this


class _RatioSentences(NamedTuple):
    """The sentences that compare two lives, one for each size of their ratio."""

    percent_longer: str
    percent_shorter: str
    times_longer: str
    times_shorter: str
    no_finite_ratio: str


_PRINTED_LIFE = _RatioSentences(
    percent_longer=N_("The printed life is {percent:.0f} % longer than the computed one."),
    percent_shorter=N_("The printed life is {percent:.0f} % shorter than the computed one."),
    times_longer=N_("The printed life is {factor:,.12g} times longer than the computed one."),
    times_shorter=N_("The printed life is {factor:,.12g} times shorter than the computed one."),
    no_finite_ratio=N_("The printed life is of another order of magnitude than the computed one."),
)
_LIFE_WITH_PRINTED_VALUE = _RatioSentences(
    percent_longer=N_("With the printed value, the life at {condition} is {percent:.0f} % longer."),
    percent_shorter=N_("With the printed value, the life at {condition} is {percent:.0f} % shorter."),
    times_longer=N_("With the printed value, the life at {condition} is {factor:,.12g} times longer."),
    times_shorter=N_("With the printed value, the life at {condition} is {factor:,.12g} times shorter."),
    no_finite_ratio=N_("With the printed value, the life at {condition} is of another order of magnitude."),
)


def consequence(printed: float, computed: ComputedResult, tables: Tables) -> str:
    """Return a message that says how the life would change if the printed number took the place of the computed one."""
    column = computed.column
    ratio = printed / computed.value if computed.value else math.inf
    if computed.table in ("validation", "validation_points"):
        return _(
            "The life does not change. This number compares it with natural aging, and so shows how far to trust it."
        )
    if column in _FIT_QUALITY_COLUMNS or column.startswith("rmse"):
        return _("The life does not change. This number describes the scatter about the fit.")
    if computed.table == "predictions" and is_time(column):
        return _ratio_sentence(_PRINTED_LIFE, ratio)
    if computed.table == "rates" and column == "shift_factor":
        life_ratio = 1 / ratio if ratio else 0  # a life is inversely proportional to the shift factor
        return _ratio_sentence(_LIFE_WITH_PRINTED_VALUE, life_ratio, f"{computed.row['temperature_c']:g} °C")
    if is_energy(column) or column in _SLOPE_COLUMNS:
        message = _effect_of_energy(ratio, computed, tables)
        if message:
            return message
    return _("This number enters the life through the fit. A variant can show by how much.")


def _ratio_sentence(sentences: _RatioSentences, life_ratio: float, condition: str = "") -> str:
    """Pick the sentence that suits a ratio of two lives, and fill it in. A factor gets two significant digits."""
    if not 0 < life_ratio < math.inf:
        return _(sentences.no_finite_ratio).format(condition=condition)
    is_longer = life_ratio > 1
    lowest, highest = _PERCENT_RANGE
    if lowest < life_ratio < highest:
        sentence = sentences.percent_longer if is_longer else sentences.percent_shorter
        return _(sentence).format(condition=condition, percent=100 * abs(life_ratio - 1))
    sentence = sentences.times_longer if is_longer else sentences.times_shorter
    factor = max(life_ratio, 1 / life_ratio)
    return _(sentence).format(condition=condition, factor=float(f"{factor:.2g}"))


def _effect_of_energy(energy_ratio: float, computed: ComputedResult, tables: Tables) -> str | None:
    """Say how the first predicted life changes if the activation energy is multiplied by ``energy_ratio``.

    The rate at the reference temperature, which is the coolest oven, is kept. By the Arrhenius law,
    ln(new life / old life) = (energy_ratio − 1) · Ea / R · (1/T_use − 1/T_reference).
    Return None if no model or no life depends on this energy.
    """
    model = _model_that_uses(computed, tables)
    if model is None:
        return None
    life = next((row for row in tables["predictions"] if _is_same_fit(row, model)), None)
    if life is None:
        return None
    use_k = life["temperature_c"] + KELVIN_OFFSET
    reference_k = model["reference_c"] + KELVIN_OFFSET
    energy_change_j_mol = (energy_ratio - 1) * model["ea_kj_mol"] * 1000
    log_life_ratio = energy_change_j_mol / GAS_CONSTANT_J_MOL_K * (1 / use_k - 1 / reference_k)
    life_ratio = math.exp(min(log_life_ratio, _LARGEST_EXPONENT))

    effect = _ratio_sentence(_LIFE_WITH_PRINTED_VALUE, life_ratio, life["condition"])
    assumption = _("This assumes the same rate at {reference_c:g} °C.").format(reference_c=model["reference_c"])
    return f"{effect} {assumption}"


def _model_that_uses(energy: ComputedResult, tables: Tables) -> Row | None:
    """Return the row of rate_models.csv whose lives depend on a computed activation energy or slope, if any."""
    for model in tables["rate_models"]:
        if model.get("used") != "yes" or not model.get("ea_kj_mol"):
            continue
        if energy.table == "kinetics":
            # Thermal analysis belongs to no series. The method that takes its energy is known by the column b_k.
            if model.get("b_k"):
                return model
        elif _is_same_fit(model, energy.row):
            return model
    return None


def _is_same_fit(row: Row, other: Row) -> bool:
    """Return whether two rows of result tables belong to the same series and method."""
    return (row["series"], row["method"]) == (other["series"], other["method"])

"""What a difference between a printed and a computed number means for the predicted life."""

import math

from agelife.audit.lookup import Found, is_time
from agelife.audit.slips import is_energy
from agelife.store.records import Tables
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET

_CHECKS = ("sigma", "r", "r_factors", "r_critical", "f", "f_test_p", "rms_miss", "log_likelihood")


def _times(ratio: float) -> str:
    if not 0 < ratio < math.inf:
        return "of another order"
    if 0.67 < ratio < 1.5:
        return f"{abs(ratio - 1):.0%} {'longer' if ratio > 1 else 'shorter'}".replace("%", " %")
    factor = max(ratio, 1 / ratio)
    return f"{float(f'{factor:.2g}'):,.12g} times {'longer' if ratio > 1 else 'shorter'}"


def _through_energy(ratio: float, found: Found, tables: Tables) -> str | None:
    """The life with the activation energy scaled by ``ratio``, and the fit at the coolest oven kept."""
    models = [row for row in tables["rate_models"] if row.get("used") == "yes" and row.get("ea_kj_mol")]
    if found.table == "kinetics":
        model = next((row for row in models if row.get("b_k")), None)
    else:
        model = next((row for row in models if all(row[key] == found.row[key] for key in ("series", "method"))), None)
    life = model and next(
        (r for r in tables["predictions"] if all(r[k] == model[k] for k in ("series", "method"))), None
    )
    if not (model and life):
        return None
    distance = 1 / (life["temperature_c"] + KELVIN_OFFSET) - 1 / (model["reference_c"] + KELVIN_OFFSET)
    log_ratio = (ratio - 1) * model["ea_kj_mol"] * 1000 / GAS_CONSTANT_J_MOL_K * distance
    words = _times(math.exp(min(log_ratio, 700)))
    kept = f"and the same rate at {model['reference_c']:g} °C"
    return f"With the printed value, {kept}, the life at {life['condition']} is {words}."


def consequence(printed: float, found: Found, tables: Tables) -> str:
    ratio = printed / found.value if found.value else math.inf
    if found.table.startswith("validation"):
        return "None on the life: this number compares it with natural aging, and so bears on how far to trust it."
    if found.column in _CHECKS or found.column.startswith("rmse"):
        return "None on the life: this number describes the scatter about the fit."
    if is_time(found.column) and found.table == "predictions":
        return f"The printed life is {_times(ratio)} than the computed one."
    if found.column == "shift_factor" and found.table == "rates":
        words = _times(1 / ratio if ratio else 0)
        return f"With the printed factor the life at {found.row['temperature_c']:g} °C is {words}."
    is_slope = is_energy(found.column) or found.column in ("b1", "b_k", "law_b")
    return (
        is_slope and _through_energy(ratio, found, tables)
    ) or "It enters the life through the fit. A variant can show by how much."

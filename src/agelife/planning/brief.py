"""What a plan starts from: the question, the lab's limits, and the guesses about the material."""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.checks.identification import PLAUSIBLE_EA_KJ_MOL
from agelife.errors import InputError
from agelife.methods.settings import Settings
from agelife.models.curves import CURVES
from agelife.models.rate_laws import RateLaw
from agelife.planning.forecast import Aging
from agelife.units import DAYS_PER_YEAR

ROUND_K = 5
LEAST_GAP_K = 10  # nearer ovens differ by little more than their errors
FEWEST_PULLS = 3
LONGEST_D = 10 * DAYS_PER_YEAR
_MOST_OVENS, _MOST_SPECIMENS = 6, 1000
_USE_RANGE_C, _HOTTEST_C = (-80, 350), 450
_LONGEST_LIFE_D = 10_000 * DAYS_PER_YEAR
_CURVE = CURVES["stretched_exponential"]


@dataclass(frozen=True, kw_only=True)
class Brief:
    """``expected_d`` is the true life at ``use_c``. ``scatter`` is a share of ``unaged``, or of a larger ``limit``."""

    use_c: float
    required_d: float
    within_d: float
    expected_d: float
    hottest_c: float
    ea_kj_mol: float = 90.0
    ovens: int = 3
    specimens: int = 60
    scatter: float = 0.04
    unaged: float = 100.0
    limit: float = 50.0
    is_retention: bool = True  # whether the limit is a share of the unaged value that the test will measure

    @property
    def sd(self) -> float:
        return self.scatter * max(abs(self.unaged), abs(self.limit))

    @property
    def end(self) -> float:
        """A property that falls heads for 0. Any other is half way at its limit."""
        return 0.0 if 0 < self.limit < self.unaged else 2 * self.limit - self.unaged

    def aging(self) -> Aging:
        """First-order aging on one Arrhenius line. The fit is not told the order."""
        to_limit = -math.log((self.limit - self.end) / (self.unaged - self.end))
        curve = np.array([self.unaged, math.log(self.expected_d / to_limit), 1, self.end])
        free = np.array([True, False, True, self.end != 0])
        law = RateLaw("arrhenius", self.use_c)
        return Aging(_CURVE, curve, free, law, np.array([0, self.ea_kj_mol]), Settings().oven_error_k)

    def lives_d(self, temperature_c: Floats) -> Floats:
        return self.expected_d * np.exp(-self.aging().log_shift(temperature_c))


def _require(is_met: bool, message: str) -> None:
    if not is_met:
        raise InputError(message)


def checked(brief: Brief) -> Brief:
    """Refuse a brief that no lab could mean."""
    (coldest_c, warmest_c), (low, high) = _USE_RANGE_C, PLAUSIBLE_EA_KJ_MOL
    _require(coldest_c <= brief.use_c <= warmest_c, f"--at must lie from {coldest_c} to {warmest_c} °C for a plan.")
    _require(1 <= brief.required_d <= _LONGEST_LIFE_D / 10, "--required must be from a day to 1,000 years.")
    _require(1 <= brief.within_d <= LONGEST_D, "--within must be from a day to 10 years.")
    _require(
        brief.expected_d > brief.required_d,
        "--expected must be longer than --required: no test can show more life than the material has.",
    )
    _require(brief.expected_d <= _LONGEST_LIFE_D, "--expected must be at most 10,000 years.")
    _require(low <= brief.ea_kj_mol <= high, f"--ea must be from {low:g} to {high:g} kJ/mol, as is usual for aging.")
    _require(2 <= brief.ovens <= _MOST_OVENS, f"--ovens must be from 2 to {_MOST_OVENS}.")
    fewest = 2 * (FEWEST_PULLS * brief.ovens + 1)
    _require(
        fewest <= brief.specimens <= _MOST_SPECIMENS,
        f"--specimens must be from {fewest} to {_MOST_SPECIMENS:,}: each of {brief.ovens} ovens needs {FEWEST_PULLS} "
        "pulls of two, and two stay unaged.",
    )
    least_c = ROUND_K * math.ceil(brief.use_c / ROUND_K) + LEAST_GAP_K * (brief.ovens - 1)
    _require(
        least_c <= brief.hottest_c <= _HOTTEST_C,
        f"--hottest must be from {least_c} to {_HOTTEST_C} °C, to leave room for {brief.ovens} ovens "
        f"{LEAST_GAP_K} K apart, from the use temperature up.",
    )
    _require(0.001 <= brief.scatter <= 0.5, "--scatter must be from 0.1% to 50%. Write it like 4%.")
    _require(
        not brief.is_retention or 2 <= brief.limit <= 1000, "--retention must be from 2% to 1000%. Write it like 70%."
    )
    way = abs(brief.limit - brief.unaged)
    _require(0 < way < math.inf, "The end of life must be a number that differs from the unaged value.")
    _require(
        way > brief.sd,
        f"The end of life lies only {way:g} from the unaged value, within the scatter of {brief.sd:.3g} between "
        "specimens. Check it, or give a smaller --scatter.",
    )
    return brief

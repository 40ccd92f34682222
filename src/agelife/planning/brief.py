"""What a test plan starts from: the required life, what the lab can do, and the guesses about the material."""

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
from agelife.translation import _, ngettext
from agelife.units import DAYS_PER_YEAR

OVEN_STEP_K = 5  # ovens are set to multiples of this
LEAST_OVEN_GAP_K = 10  # nearer ovens differ by little more than their errors
FEWEST_PULLS = 3  # from each oven

_COLDEST_USE_C = -80
_HOTTEST_USE_C = 350
_HOTTEST_OVEN_C = 450
_LONGEST_TEST_D = 10 * DAYS_PER_YEAR
_LONGEST_REQUIRED_D = 1_000 * DAYS_PER_YEAR
_LONGEST_EXPECTED_D = 10_000 * DAYS_PER_YEAR
_MOST_OVENS = 6
_MOST_SPECIMENS = 1000


@dataclass(frozen=True, kw_only=True)
class Brief:
    """The request for a test plan.

    Attributes
    ----------
    use_c : float
        The use temperature, in °C.
    required_d : float
        The life that the test should show, in days.
    within_d : float
        The time that is available for the test, in days.
    expected_d : float
        The guess of the true life at the use temperature, in days.
    hottest_c : float
        The hottest oven in which the material still ages as it does in service, in °C.
    ea_kj_mol : float
        The guess of the activation energy, in kJ/mol.
    design_ea_kj_mol : float or None
        The design energy that the analysis will state, in kJ/mol. None stands for that of the design life's rule.
    ovens, specimens : int
        How many of them are available.
    scatter : float
        The specimens' standard deviation, as a share of ``unaged``, or of ``limit`` if that is larger.
    unaged, limit : float
        The value of the property when new, and at the end of life.
    is_retention : bool
        Whether the limit is a percentage of the unaged value that the test will measure, and not a fixed value.
    """

    use_c: float
    required_d: float
    within_d: float
    expected_d: float
    hottest_c: float
    ea_kj_mol: float = 90.0
    design_ea_kj_mol: float | None = None
    ovens: int = 3
    specimens: int = 60
    scatter: float = 0.04
    unaged: float = 100.0
    limit: float = 50.0
    is_retention: bool = True

    @property
    def sd(self) -> float:
        """The standard deviation between specimens, in the units of the property."""
        return self.scatter * max(abs(self.unaged), abs(self.limit))

    @property
    def plateau(self) -> float:
        """The value that the property is assumed to approach with age.

        It is 0 for a property that falls to a positive limit. Any other property is taken to be half way at its limit.
        """
        if 0 < self.limit < self.unaged:
            return 0.0
        return 2 * self.limit - self.unaged

    @property
    def settings(self) -> Settings:
        """The settings with which the test will be analysed."""
        return Settings(design_ea_kj_mol=self.design_ea_kj_mol)

    def aging(self) -> Aging:
        """Return the assumed aging: y = plateau + (unaged − plateau)·exp(−t/τ), with τ on one Arrhenius line.

        The later fit does not know that the exponent of time is 1, so that exponent counts as a free parameter.
        """
        time_constants_to_limit = -math.log((self.limit - self.plateau) / (self.unaged - self.plateau))
        log_tau = math.log(self.expected_d / time_constants_to_limit)
        return Aging(
            curve=CURVES["stretched_exponential"],
            # Both arrays are in the order start, ln τ, exponent of time, plateau.
            curve_parameters=np.array([self.unaged, log_tau, 1, self.plateau]),
            is_free=np.array([True, False, True, self.plateau != 0]),
            law=RateLaw("arrhenius", self.use_c),
            law_parameters=np.array([0, self.ea_kj_mol]),
            oven_sd_k=self.settings.effective_oven_sd_k,
            stated_ea_kj_mol=self.design_ea_kj_mol,
        )

    def lives_d(self, temperature_c: Floats) -> Floats:
        """Return the expected life in days at each temperature."""
        return self.expected_d * np.exp(-self.aging().log_shift(temperature_c))


def least_hottest_c(use_c: float, ovens: int) -> int:
    """Return the lowest temperature of the hottest oven that leaves room for the others, from the use upwards."""
    return OVEN_STEP_K * math.ceil(use_c / OVEN_STEP_K) + LEAST_OVEN_GAP_K * (ovens - 1)


def check_brief(brief: Brief) -> None:
    """Raise an InputError that names the flag, if a value of the brief is outside what a lab could mean."""
    _check_use_and_times(brief)
    _check_activation_energy(brief)
    _check_ovens_and_specimens(brief)
    _check_scatter_and_limit(brief)


def _check_use_and_times(brief: Brief) -> None:
    """Refuse an impossible use temperature, required life, test time or expected life."""
    if not _COLDEST_USE_C <= brief.use_c <= _HOTTEST_USE_C:
        message = _("--at must lie from {coldest_c} to {hottest_c} °C for a plan.")
        raise InputError(message.format(coldest_c=_COLDEST_USE_C, hottest_c=_HOTTEST_USE_C))
    if not 1 <= brief.required_d <= _LONGEST_REQUIRED_D:
        raise InputError(_("--required must be from a day to 1,000 years."))
    if not 1 <= brief.within_d <= _LONGEST_TEST_D:
        raise InputError(_("--within must be from a day to 10 years."))
    if not brief.expected_d > brief.required_d:
        raise InputError(
            _("--expected must be longer than --required: no test can show more life than the material has.")
        )
    if brief.expected_d > _LONGEST_EXPECTED_D:
        raise InputError(_("--expected must be at most 10,000 years."))


def _check_activation_energy(brief: Brief) -> None:
    """Refuse an activation energy that is not plausible for aging."""
    lowest_kj_mol, highest_kj_mol = PLAUSIBLE_EA_KJ_MOL
    if not lowest_kj_mol <= brief.ea_kj_mol <= highest_kj_mol:
        message = _("--ea must be from {lowest:g} to {highest:g} kJ/mol, as is usual for aging.")
        raise InputError(message.format(lowest=lowest_kj_mol, highest=highest_kj_mol))


def _check_ovens_and_specimens(brief: Brief) -> None:
    """Refuse too few or too many ovens or specimens, and a hottest oven that leaves no room for the others."""
    if not 2 <= brief.ovens <= _MOST_OVENS:
        raise InputError(_("--ovens must be from 2 to {most}.").format(most=_MOST_OVENS))

    fewest_specimens = 2 * (FEWEST_PULLS * brief.ovens + 1)
    if not fewest_specimens <= brief.specimens <= _MOST_SPECIMENS:
        allowed = ngettext(
            "--specimens must be from {fewest} to {most:,} for {ovens} oven.",
            "--specimens must be from {fewest} to {most:,} for {ovens} ovens.",
            brief.ovens,
        ).format(fewest=fewest_specimens, most=_MOST_SPECIMENS, ovens=brief.ovens)
        reason = ngettext(
            "Each oven needs {pulls} pull of two specimens, and two specimens stay unaged.",
            "Each oven needs {pulls} pulls of two specimens, and two specimens stay unaged.",
            FEWEST_PULLS,
        ).format(pulls=FEWEST_PULLS)
        raise InputError(f"{allowed} {reason}")

    least_c = least_hottest_c(brief.use_c, brief.ovens)
    if not least_c <= brief.hottest_c <= _HOTTEST_OVEN_C:
        message = ngettext(
            "--hottest must be from {least_c} to {most_c} °C, to leave room for {ovens} oven {gap_k} K apart, "
            "from the use temperature up.",
            "--hottest must be from {least_c} to {most_c} °C, to leave room for {ovens} ovens {gap_k} K apart, "
            "from the use temperature up.",
            brief.ovens,
        )
        raise InputError(
            message.format(least_c=least_c, most_c=_HOTTEST_OVEN_C, ovens=brief.ovens, gap_k=LEAST_OVEN_GAP_K)
        )


def _check_scatter_and_limit(brief: Brief) -> None:
    """Refuse an impossible scatter or retention, and an end of life that the scatter would hide."""
    if not 0.001 <= brief.scatter <= 0.5:
        raise InputError(_("--scatter must be from 0.1% to 50%. Write it like 4%."))
    if brief.is_retention and not 2 <= brief.limit <= 1000:
        raise InputError(_("--retention must be from 2% to 1000%. Write it like 70%."))
    change = abs(brief.limit - brief.unaged)
    if not 0 < change < math.inf:
        raise InputError(_("The end of life must be a number that differs from the unaged value."))
    if change <= brief.sd:
        message = _(
            "The end of life lies only {change:g} from the unaged value, within the scatter of {sd:.3g} between "
            "specimens. Check it, or give a smaller --scatter."
        )
        raise InputError(message.format(change=change, sd=brief.sd))

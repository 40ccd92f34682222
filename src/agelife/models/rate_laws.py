"""Rate laws: the shift factor a(T), which is how many times faster aging runs at T than at the reference temperature.

Other modules use ``RateLaw``. The equation of each law is one function here, and all of them take the same arguments:

parameters : list of arrays (..., 1)
    The activation energy Ea on the time axis, in kJ/mol, and then any further parameters of the law.
t_k : array (temperatures,)
    The temperature T, in K.
ref_k : float
    The reference temperature T_ref, in K.
r_kj : float
    The gas constant R, in kJ/(mol·K).

Each returns ln a, of shape (..., temperatures), and a list with the derivative of ln a by each of the parameters.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from agelife.arrays import Floats
from agelife.models.parameter_vectors import ParameterRange, parameter_columns
from agelife.translation import ngettext
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET

LogShiftAndGradient = tuple[Floats, list[Floats]]

# The activation energy has a step at a knot, so it is read this far to one side.
KNOT_CLEARANCE_K = 0.01
# The modified Arrhenius law divides by its exponent n, so this takes the place of an n of 0.
_SMALLEST_EXPONENT = 1e-6
# Half the width of the central difference that gives the slope of a law.
_HALF_STEP_K = 0.005

# The search for the temperature that has a given shift factor.
_NEWTON_STEPS = 60
_HOTTEST_K = 5000
_CONVERGED_RESIDUAL = 1e-11  # in ln a
_ACCEPTED_RESIDUAL = 1e-8
_LONG_STEP_PER_K = 1e-3  # in 1/T
_SHORT_STEP_PER_K = 5e-5


def arrhenius(parameters: list[Floats], t_k: Floats, ref_k: float, r_kj: float) -> LogShiftAndGradient:
    """Return ln a and its gradient by the Arrhenius law, ln a = (Ea/R)·(1/T_ref − 1/T)."""
    (ea_kj_mol,) = parameters
    d_log_a_d_ea = (1 / ref_k - 1 / t_k) / r_kj
    return ea_kj_mol * d_log_a_d_ea, [d_log_a_d_ea]


def q10(parameters: list[Floats], t_k: Floats, ref_k: float, r_kj: float) -> LogShiftAndGradient:
    """Return ln a and its gradient by the Q10 rule, a = Q10^((T − T_ref)/10 K).

    The parameter is the activation energy at T_ref, so that ln Q10 = 10 K·Ea/(R·T_ref²).
    """
    (ea_kj_mol,) = parameters
    d_log_a_d_ea = (t_k - ref_k) / (r_kj * ref_k**2)
    return ea_kj_mol * d_log_a_d_ea, [d_log_a_d_ea]


def modified_arrhenius(parameters: list[Floats], t_k: Floats, ref_k: float, r_kj: float) -> LogShiftAndGradient:
    """Return ln a and its gradient by the modified Arrhenius law, ln a = A + b/Tⁿ.

    It is written as ln a = Ea/(R·T_ref)·(1 − (T_ref/T)ⁿ)/n, which stays smooth through n = 0. Ea is the activation
    energy at T_ref.
    """
    ea_kj_mol, n = parameters
    n = np.where(np.abs(n) < _SMALLEST_EXPONENT, _SMALLEST_EXPONENT, n)
    log_ratio = np.log(ref_k / t_k)
    d_log_a_d_ea = -np.expm1(n * log_ratio) / (n * r_kj * ref_k)
    d_log_a_d_n = -ea_kj_mol * (log_ratio * np.exp(n * log_ratio) / (r_kj * ref_k) + d_log_a_d_ea) / n
    return ea_kj_mol * d_log_a_d_ea, [d_log_a_d_ea, d_log_a_d_n]


def two_process(parameters: list[Floats], t_k: Floats, ref_k: float, r_kj: float) -> LogShiftAndGradient:
    """Return ln a and its gradient for two Arrhenius processes in parallel, a = w·a(Ea_low) + (1 − w)·a(Ea).

    w is the share of the rate at T_ref that is due to the process with Ea_low. It is fitted as ``low_logit`` =
    ln(w/(1 − w)), which keeps it between 0 and 1.
    """
    ea_kj_mol, ea_low_kj_mol, low_logit = parameters
    log_a_per_kj_mol = (1 / ref_k - 1 / t_k) / r_kj
    log_high_rate = ea_kj_mol * log_a_per_kj_mol
    log_low_rate = low_logit + ea_low_kj_mol * log_a_per_kj_mol
    log_rate = np.logaddexp(log_high_rate, log_low_rate)
    log_rate_at_reference = np.logaddexp(0, low_logit)

    low_share = np.exp(log_low_rate - log_rate)
    low_share_at_reference = 1 / (1 + np.exp(-low_logit))
    gradient = [(1 - low_share) * log_a_per_kj_mol, low_share * log_a_per_kj_mol, low_share - low_share_at_reference]
    return log_rate - log_rate_at_reference, gradient


def wlf(parameters: list[Floats], t_k: Floats, ref_k: float, r_kj: float) -> LogShiftAndGradient:
    """Return ln a and its gradient by the Williams–Landel–Ferry law, lg a = C1·ΔT/(C2 + ΔT), with ΔT = T − T_ref.

    It is written as ln a = Ea/(R·T_ref²)·ΔT/(1 + ΔT/C2) and fitted in 1/C2, so that a straight line has finite
    parameters. Ea is the activation energy at T_ref. Aging stops at ΔT = −C2.
    """
    ea_kj_mol, inverse_c2_per_k = parameters
    delta_k = t_k - ref_k
    effective_delta_k = delta_k / np.maximum(1 + inverse_c2_per_k * delta_k, 1e-9)
    d_log_a_d_ea = effective_delta_k / (r_kj * ref_k**2)
    log_a = ea_kj_mol * d_log_a_d_ea
    return log_a, [d_log_a_d_ea, -log_a * effective_delta_k]


@dataclass(frozen=True)
class LawDefinition:
    """One kind of rate law."""

    function: Callable[[list[Floats], Floats, float, float], LogShiftAndGradient]  # one of the functions above
    equation: str  # as the report prints it
    extra: dict[str, ParameterRange] = field(default_factory=dict)  # the parameters after ea_kj_mol, by name


RATE_LAWS = {
    "arrhenius": LawDefinition(arrhenius, "ln a = ln a₀ + (Ea/R)·(1/T_ref − 1/T)"),
    "q10": LawDefinition(q10, "a = a₀·Q10^((T − T_ref)/10 K)"),
    "modified_arrhenius": LawDefinition(
        modified_arrhenius,
        "ln a = A + b/Tⁿ",
        extra={"n": ParameterRange(guess=1.0, lower=-10.0, upper=10.0)},
    ),
    "two_process": LawDefinition(
        two_process,
        "a = a₀·(w·exp((Ea_low/R)·(1/T_ref − 1/T)) + (1 − w)·exp((Ea_high/R)·(1/T_ref − 1/T)))",
        extra={
            "ea_low_kj_mol": ParameterRange(guess=40.0, lower=0.0, upper=1000.0),
            "low_logit": ParameterRange(guess=0.0, lower=-12.0, upper=12.0),
        },
    ),
    "wlf": LawDefinition(
        wlf,
        "lg a = lg a₀ + C1·(T − T_ref)/(C2 + T − T_ref)",
        extra={"inverse_c2_per_k": ParameterRange(guess=3e-3, lower=1e-6, upper=0.2)},
    ),
}


@dataclass(frozen=True)
class RateLaw:
    """A rate law with its reference temperature. Its methods take the values of the parameters as a ``vector``.

    The vector holds ln a₀, which is ln a at the reference temperature, then the activation energy in kJ/mol, then any
    further parameters of the law, and last the step of the activation energy at each knot, in kJ/mol.

    Attributes
    ----------
    name : str
        A key of ``RATE_LAWS``.
    reference_c : float
        The reference temperature T_ref, in °C.
    kelvin_offset, gas_constant : float
        0 °C in K, and R in J/(mol·K). They can be set so as to reproduce a paper that rounds them.
    knots_c : tuple of float
        Temperatures in °C above which the activation energy changes by a step. With a free step, the ovens above a
        knot do not affect the law below it.
    """

    name: str
    reference_c: float
    kelvin_offset: float = KELVIN_OFFSET
    gas_constant: float = GAS_CONSTANT_J_MOL_K
    knots_c: tuple[float, ...] = ()

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters, in the order in which a parameter vector holds them."""
        steps = [f"ea_step{index}" for index in range(len(self.knots_c))]
        return ("log_a0", "ea_kj_mol", *RATE_LAWS[self.name].extra, *steps)

    @property
    def equation(self) -> str:
        """The equation as the report prints it."""
        equation = RATE_LAWS[self.name].equation
        if not self.knots_c:
            return equation
        temperatures = ", ".join(f"{knot_c:g} °C" for knot_c in self.knots_c)
        return ngettext(
            "{equation}, and Ea takes a step at {temperatures}",
            "{equation}, and Ea takes steps at {temperatures}",
            len(self.knots_c),
        ).format(equation=equation, temperatures=temperatures)

    def bent_at(self, knots_c: Iterable[float]) -> "RateLaw":
        """Return this law with a further step of the activation energy at each of these temperatures."""
        return replace(self, knots_c=(*self.knots_c, *map(float, knots_c)))

    def evaluate(self, vector: Floats, temperature_c: Floats) -> LogShiftAndGradient:
        """Return ln a and its derivatives at the given temperatures.

        Parameters
        ----------
        vector : array (..., parameters)
            The values of the law's parameters.
        temperature_c : array (temperatures,)
            Temperatures in °C.

        Returns
        -------
        log_shift : array (..., temperatures)
            ln a.
        gradient : list of arrays
            The derivative of ln a by each parameter. Each broadcasts to the shape of ``log_shift``.
        """
        log_a0, *columns = parameter_columns(vector)
        first_step = len(columns) - len(self.knots_c)
        t_k = temperature_c + self.kelvin_offset
        ref_k = self.reference_c + self.kelvin_offset
        r_kj = self.gas_constant / 1000
        log_a, gradient = RATE_LAWS[self.name].function(columns[:first_step], t_k, ref_k, r_kj)

        # A step adds an Arrhenius term that is 0 up to its knot.
        for step_kj_mol, knot_c in zip(columns[first_step:], self.knots_c, strict=True):
            d_log_a_d_step = np.maximum(1 / (knot_c + self.kelvin_offset) - 1 / t_k, 0) / r_kj
            log_a = log_a + step_kj_mol * d_log_a_d_step
            gradient.append(d_log_a_d_step)
        return log_a0 + log_a, [np.ones(log_a.shape[-1]), *gradient]

    def log_shift(self, vector: Floats, temperature_c: Floats) -> Floats:
        """Return ln a at each temperature, with the shape (..., temperatures)."""
        log_shift, _gradient = self.evaluate(vector, temperature_c)
        return log_shift

    def local_ea_kj_mol(self, vector: Floats, temperature_c: Floats) -> Floats:
        """Return the apparent activation energy Ea(T) = −R·d(ln a)/d(1/T), by a central difference."""
        colder_c = temperature_c - _HALF_STEP_K
        warmer_c = temperature_c + _HALF_STEP_K
        log_shift_rise = self.log_shift(vector, warmer_c) - self.log_shift(vector, colder_c)
        inverse_t_fall = 1 / (colder_c + self.kelvin_offset) - 1 / (warmer_c + self.kelvin_offset)
        return log_shift_rise / inverse_t_fall * self.gas_constant / 1000

    def temperature_at_c(self, vector: Floats, log_shift: Floats) -> Floats:
        """Return the temperature in °C at which the law has each ln a, and NaN where there is none.

        It is found by Newton's method in 1/T, where every law is nearly straight.
        """
        # Short steps towards the cold keep a curved law on the branch where it is defined.
        longest_cooling_step = _LONG_STEP_PER_K if self.name == "arrhenius" else _SHORT_STEP_PER_K
        result_shape = np.broadcast_shapes((*vector.shape[:-1], 1), log_shift.shape)
        t_k = np.full(result_shape, self.reference_c + self.kelvin_offset)
        with np.errstate(all="ignore"):
            for _step in range(_NEWTON_STEPS):
                t_c = t_k - self.kelvin_offset
                excess = np.where(np.isfinite(log_shift), self.log_shift(vector, t_c) - log_shift, np.nan)
                is_searching = (np.abs(excess) > _CONVERGED_RESIDUAL) & (t_k < _HOTTEST_K - 1)
                if not is_searching.any():
                    break
                step_per_k = excess * self.gas_constant / 1000 / self.local_ea_kj_mol(vector, t_c)
                step_per_k = np.clip(step_per_k, -_LONG_STEP_PER_K, longest_cooling_step)
                t_k = 1 / np.maximum(1 / t_k + step_per_k, 1 / _HOTTEST_K)
        return np.where(np.abs(excess) < _ACCEPTED_RESIDUAL, t_c, np.nan)

    def literature_parameters(self, vector: Floats) -> dict[str, float]:
        """Return one vector's parameters in the form that the literature prints, by their names in the results.

        These are Q10; C1 and C2 of the WLF law; the two activation energies of two processes and their crossover; or A
        and b of ln a = A + b/Tⁿ, where the plain Arrhenius law has n = 1. Steps at knots are left out.
        """
        without_steps = vector[: len(vector) - len(self.knots_c)]
        log_a0, ea_kj_mol, *extra = map(float, without_steps)
        ref_k = self.reference_c + self.kelvin_offset
        slope_per_k = 1000 * ea_kj_mol / (self.gas_constant * ref_k**2)  # d(ln a)/dT at the reference temperature
        if self.name == "q10":
            return {"q10": math.exp(10 * slope_per_k)}
        if self.name == "wlf":
            (inverse_c2_per_k,) = extra
            return {"c1": slope_per_k / inverse_c2_per_k / math.log(10), "c2_k": 1 / inverse_c2_per_k}
        if self.name == "two_process":
            ea_low_kj_mol, low_logit = extra
            return {
                "ea_high_kj_mol": max(ea_kj_mol, ea_low_kj_mol),
                "ea_low_kj_mol": min(ea_kj_mol, ea_low_kj_mol),
                "crossover_c": self._crossover_c(ea_kj_mol, ea_low_kj_mol, low_logit),
            }
        n = extra[0] if extra else 1.0
        if n == 0:
            n = _SMALLEST_EXPONENT
        return {"law_a": log_a0 + slope_per_k * ref_k / n, "law_b": -slope_per_k * ref_k ** (n + 1) / n}

    def _crossover_c(self, ea_kj_mol: float, ea_low_kj_mol: float, low_logit: float) -> float:
        """Return the temperature at which the two processes of ``two_process`` are equally fast, or NaN if none.

        There, 1/T = 1/T_ref − R·low_logit/(Ea − Ea_low).
        """
        if ea_kj_mol == ea_low_kj_mol:
            return math.nan
        ref_k = self.reference_c + self.kelvin_offset
        inverse_t = 1 / ref_k - self.gas_constant * low_logit / (1000 * (ea_kj_mol - ea_low_kj_mol))
        if not 0 < inverse_t < math.inf:
            return math.nan
        return 1 / inverse_t - self.kelvin_offset


def arrhenius_abscissa(temperature_c: Floats, reference_c: float) -> Floats:
    """Return (1/T_ref − 1/T)/R in mol/kJ. Against it, the Arrhenius law's ln a is a line whose slope is Ea."""
    unit_ea_vector = np.array([0, 1.0])
    return RateLaw("arrhenius", reference_c).log_shift(unit_ea_vector, temperature_c)


@dataclass(frozen=True)
class FreeShifts:
    """What takes the place of a rate law when each oven's ln a is a parameter. It is defined at those ovens only."""

    count: int  # of the ovens

    @cached_property
    def _identity_rows(self) -> list[Floats]:
        """The derivative of the ovens' ln a by each parameter: 1 at that parameter's oven, and 0 at the others."""
        return list(np.eye(self.count))

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters, in the order of the ovens."""
        return tuple(f"log_a{oven}" for oven in range(self.count))

    def evaluate(self, vector: Floats, temperature_c: Floats) -> LogShiftAndGradient:
        """Return each oven's ln a, which is the vector itself, and its gradient. The temperatures are not used."""
        return vector, self._identity_rows

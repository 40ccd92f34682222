"""Rate laws: the shift factor a(T), how many times faster aging runs at T than at the reference temperature.

A law is a function of its parameters and of the temperature in kelvin. It returns ln a and the derivative of ln a by
each parameter. Each law has ``ea_kj_mol`` first, the activation energy on the time axis.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from agelife.arrays import Floats
from agelife.models.curves import columns
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET

Terms = tuple[Floats, list[Floats]]


def arrhenius(p: list[Floats], t_k: Floats, ref_k: float, r_kj: float) -> Terms:
    """ln a = (Ea/R)·(1/T_ref − 1/T)."""
    by_ea = (1 / ref_k - 1 / t_k) / r_kj
    return p[0] * by_ea, [by_ea]


def q10(p: list[Floats], t_k: Floats, ref_k: float, r_kj: float) -> Terms:
    """a = Q10^((T − T_ref)/10 K), with ln Q10 = 10 K·Ea/(R·T_ref²)."""
    by_ea = (t_k - ref_k) / (r_kj * ref_k**2)
    return p[0] * by_ea, [by_ea]


def modified_arrhenius(p: list[Floats], t_k: Floats, ref_k: float, r_kj: float) -> Terms:
    """ln a = A + b/Tⁿ, written as Ea/(R·T_ref)·(1 − (T_ref/T)ⁿ)/n so that it stays smooth through n = 0."""
    ea, n = p
    s = np.log(ref_k / t_k)
    n = np.where(np.abs(n) < 1e-6, 1e-6, n)
    by_ea = -np.expm1(n * s) / (n * r_kj * ref_k)
    return ea * by_ea, [by_ea, -ea * (s * np.exp(n * s) / (r_kj * ref_k) + by_ea) / n]


def two_process(p: list[Floats], t_k: Floats, ref_k: float, r_kj: float) -> Terms:
    """Two Arrhenius processes in parallel: a = w·a(Ea_low) + (1 − w)·a(Ea), with ``low_logit`` = ln(w/(1 − w))."""
    ea, ea_low, logit = p
    x = (1 / ref_k - 1 / t_k) / r_kj
    total = np.logaddexp(ea * x, logit + ea_low * x)
    low_share = np.exp(logit + ea_low * x - total)
    return total - np.logaddexp(0, logit), [(1 - low_share) * x, low_share * x, low_share - 1 / (1 + np.exp(-logit))]


def wlf(p: list[Floats], t_k: Floats, ref_k: float, r_kj: float) -> Terms:
    """lg a = C1·ΔT/(C2 + ΔT), fitted in 1/C2 so that a straight line is a finite point. Aging stops at ΔT = −C2."""
    ea, inverse_c2 = p
    bent = (t_k - ref_k) / np.maximum(1 + inverse_c2 * (t_k - ref_k), 1e-9)
    by_ea = bent / (r_kj * ref_k**2)
    return ea * by_ea, [by_ea, -ea * by_ea * bent]


@dataclass(frozen=True)
class Definition:
    terms: Callable[[list[Floats], Floats, float, float], Terms]
    equation: str
    # Beyond ea_kj_mol: name → (first guess, lowest, highest).
    extra: dict[str, tuple[float, float, float]] = field(default_factory=dict)


RATE_LAWS = {
    "arrhenius": Definition(arrhenius, "ln a = ln a₀ + (Ea/R)·(1/T_ref − 1/T)"),
    "q10": Definition(q10, "a = a₀·Q10^((T − T_ref)/10 K)"),
    "modified_arrhenius": Definition(modified_arrhenius, "ln a = A + b/Tⁿ", {"n": (1.0, -10.0, 10.0)}),
    "two_process": Definition(
        two_process,
        "a = a₀·(w·exp((Ea_low/R)·(1/T_ref − 1/T)) + (1 − w)·exp((Ea_high/R)·(1/T_ref − 1/T)))",
        {"ea_low_kj_mol": (40.0, 0.0, 1000.0), "low_logit": (0.0, -12.0, 12.0)},
    ),
    "wlf": Definition(wlf, "lg a = lg a₀ + C1·(T − T_ref)/(C2 + T − T_ref)", {"inverse_c2_per_k": (3e-3, 1e-6, 0.2)}),
}


@dataclass(frozen=True)
class RateLaw:
    """A law at its reference temperature. The first parameter is ln a₀, the value of ln a there.

    Above each of ``knots_c`` the activation energy takes a step of its own, so hotter ovens have no say below it.
    """

    name: str
    reference_c: float
    kelvin_offset: float = KELVIN_OFFSET
    gas_constant: float = GAS_CONSTANT_J_MOL_K
    knots_c: tuple[float, ...] = ()

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("log_a0", "ea_kj_mol", *RATE_LAWS[self.name].extra, *(f"ea_step{i}" for i in range(len(self.knots_c))))

    @property
    def equation(self) -> str:
        steps = "".join(f", and Ea takes a step at {knot_c:g} °C" for knot_c in self.knots_c)
        return RATE_LAWS[self.name].equation + steps

    def bent_at(self, knots_c: Iterable[float]) -> "RateLaw":
        return replace(self, knots_c=(*self.knots_c, *map(float, knots_c)))

    def evaluate(self, p: Floats, temperature_c: Floats) -> Terms:
        log_a0, *own = columns(p)
        t_k, r_kj, count = temperature_c + self.kelvin_offset, self.gas_constant / 1000, len(own) - len(self.knots_c)
        log_a, gradient = RATE_LAWS[self.name].terms(own[:count], t_k, self.reference_c + self.kelvin_offset, r_kj)
        for step, knot_c in zip(own[count:], self.knots_c, strict=True):
            gradient.append(np.maximum(1 / (knot_c + self.kelvin_offset) - 1 / t_k, 0) / r_kj)
            log_a = log_a + step * gradient[-1]
        return log_a0 + log_a, [np.ones(log_a.shape[-1]), *gradient]

    def log_shift(self, p: Floats, temperature_c: Floats) -> Floats:
        return self.evaluate(p, temperature_c)[0]

    def local_ea_kj_mol(self, p: Floats, temperature_c: Floats) -> Floats:
        """The equivalent activation energy Ea(T) = −R·d(ln a)/d(1/T)."""
        colder, warmer = temperature_c - 0.005, temperature_c + 0.005
        run = 1 / (colder + self.kelvin_offset) - 1 / (warmer + self.kelvin_offset)
        return (self.log_shift(p, warmer) - self.log_shift(p, colder)) / run * self.gas_constant / 1000

    def temperature_at_c(self, p: Floats, log_shift: Floats) -> Floats:
        """The temperature with this ln a, by Newton steps in 1/T, where every law is nearly straight. NaN if none."""
        t_k = np.full(np.broadcast_shapes(p[..., :1].shape, log_shift.shape), self.reference_c + self.kelvin_offset)
        with np.errstate(all="ignore"):
            for _ in range(60):
                t_c = t_k - self.kelvin_offset
                miss = np.where(np.isfinite(log_shift), self.log_shift(p, t_c) - log_shift, np.nan)
                if not ((np.abs(miss) > 1e-11) & (t_k < 4999)).any():
                    break
                step = miss * self.gas_constant / 1000 / self.local_ea_kj_mol(p, t_c)
                # A short step keeps a bent law on the branch where it is defined.
                t_k = 1 / np.maximum(1 / t_k + np.clip(step, -1e-3, 1e-3 if self.name == "arrhenius" else 5e-5), 2e-4)
        return np.where(np.abs(miss) < 1e-8, t_c, np.nan)

    def customary(self, p: Floats) -> dict[str, float]:
        """The parameters in the form that the literature prints."""
        log_a0, ea, *rest = map(float, p[: len(p) - len(self.knots_c)])
        ref_k = self.reference_c + self.kelvin_offset
        slope_per_k = 1000 * ea / (self.gas_constant * ref_k**2)
        if self.name == "q10":
            return {"q10": math.exp(10 * slope_per_k)}
        if self.name == "wlf":
            return {"c1": slope_per_k / rest[0] / math.log(10), "c2_k": 1 / rest[0]}
        if self.name == "two_process":
            gap = self.gas_constant * rest[1] / (1000 * (ea - rest[0])) if ea != rest[0] else math.inf
            crossover_c = 1 / (1 / ref_k - gap) - self.kelvin_offset if -math.inf < gap < 1 / ref_k else math.nan
            return {"ea_high_kj_mol": max(ea, rest[0]), "ea_low_kj_mol": min(ea, rest[0]), "crossover_c": crossover_c}
        n = (rest[0] if rest else 1.0) or 1e-6
        return {"law_a": log_a0 + slope_per_k * ref_k / n, "law_b": -slope_per_k * ref_k ** (n + 1) / n}


@dataclass(frozen=True)
class FreeShifts:
    """No law: each oven has a ln a of its own. It is defined at those ovens only, in their order."""

    count: int

    @cached_property
    def _unit_rows(self) -> list[Floats]:
        return list(np.eye(self.count))

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(f"log_a{i}" for i in range(self.count))

    def evaluate(self, p: Floats, temperature_c: Floats) -> Terms:
        return p, self._unit_rows

"""The share of parts that have failed, as a curve of their age.

With z = shape·ln(ξ/τ) it is the log-gamma family of Prentice (1974), F = P(1/q², exp(q·z)/q²), where P is the
regularised incomplete gamma function. q = 0 is the lognormal distribution, and q = 1 is Weibull's.
"""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.models.curves import Progress

TAILS = {"lognormal": 0.0, "weibull": 1.0}
BETWEEN = "log_gamma"


@dataclass(frozen=True)
class LogGamma:
    q: float

    def log_density(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """ln f, and its first two derivatives."""
        if not self.q:
            return -(z**2 + math.log(2 * math.pi)) / 2, -z, -np.ones_like(z)
        k, power = self.q**-2, np.exp(np.minimum(self.q * z, 200))
        constant = math.log(self.q) + k * math.log(k) - math.lgamma(k)
        return constant + k * (self.q * z - power), (1 - power) / self.q, -power

    def log_survival(self, z: Floats) -> Floats:
        from scipy.special import gammainc, gammaincc, log_ndtr

        if not self.q:
            return np.asarray(log_ndtr(-z))
        k, power = self.q**-2, np.exp(np.minimum(self.q * z, 200))
        if self.q == 1:
            return -power
        with np.errstate(divide="ignore"):
            return np.where(z < 0, np.log1p(-gammainc(k, k * power)), np.log(gammaincc(k, k * power)))

    def progress(self, z: Floats) -> tuple[Floats, Floats]:
        return -np.expm1(self.log_survival(z)), np.exp(self.log_density(z)[0])

    def quantile(self, share: Floats) -> Floats:
        from scipy.special import gammaincinv, ndtri

        return np.asarray(np.log(self.q**2 * gammaincinv(self.q**-2, share)) / self.q if self.q else ndtri(share))


def share_failed(q: float) -> Progress:
    name, formula = {0: ("lognormal", "Φ(shape·ln(ξ/τ))"), 1: ("weibull", "1 − exp(−(ξ/τ)^shape)")}.get(
        int(q) if q in (0, 1) else -1, (BETWEEN, f"P(1/q², (ξ/τ)^(q·shape)/q²), q = {q:.2g}")
    )
    family = LogGamma(q)
    return Progress(name, f"share failed = {formula}", family.progress, family.quantile, 1.0, tail=q)

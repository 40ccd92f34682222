"""Distributions of failure times: the share of parts that have failed, as a curve of their equivalent age ξ.

With z = shape·ln(ξ/τ) the share follows the log-gamma family of Prentice (1974), F = P(1/q², exp(q·z)/q²), where P is
the regularised incomplete gamma function. q = 0 is the lognormal distribution, and q = 1 is Weibull's.

SciPy is imported inside the functions, because it is slow to load and most steps of the workflow do not need it.
"""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.models.curves import Progress
from agelife.translation import N_

# The q of each distribution that a user can ask for.
TAILS = {"lognormal": 0.0, "weibull": 1.0}


@dataclass(frozen=True)
class LogGamma:
    """The log-gamma distribution of z. It is the standard normal at q = 0, and the smallest extreme value at q = 1."""

    q: float

    def _capped_exp_qz(self, z: Floats) -> Floats:
        """Return exp(q·z), but no more than exp(200), so that a fit's trial step cannot overflow."""
        return np.exp(np.minimum(self.q * z, 200))

    def log_density(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the logarithm of the probability density f, and its first and second derivatives by z.

        With k = 1/q², ln f = ln q + k·ln k − ln Γ(k) + k·(q·z − exp(q·z)).
        """
        if self.q == 0:
            return -(z**2 + math.log(2 * math.pi)) / 2, -z, -np.ones_like(z)
        k = self.q**-2
        exp_qz = self._capped_exp_qz(z)
        constant = math.log(self.q) + k * math.log(k) - math.lgamma(k)
        return constant + k * (self.q * z - exp_qz), (1 - exp_qz) / self.q, -exp_qz

    def log_survival(self, z: Floats) -> Floats:
        """Return ln(1 − F), the logarithm of the share of parts that still work at z."""
        from scipy.special import gammainc, gammaincc, log_ndtr

        if self.q == 0:
            return np.asarray(log_ndtr(-z))
        exp_qz = self._capped_exp_qz(z)
        if self.q == 1:
            return -exp_qz
        k = self.q**-2
        with np.errstate(divide="ignore"):
            # The two forms are equal, but each keeps its digits in one tail only.
            early_form = np.log1p(-gammainc(k, k * exp_qz))
            late_form = np.log(gammaincc(k, k * exp_qz))
        return np.where(z < 0, early_form, late_form)

    def share_and_density(self, z: Floats) -> tuple[Floats, Floats]:
        """Return the share F of parts that have failed at z, and the density dF/dz."""
        log_density, _slope, _curvature = self.log_density(z)
        return -np.expm1(self.log_survival(z)), np.exp(log_density)

    def quantile(self, share: Floats) -> Floats:
        """Return the z by which this share of the parts has failed."""
        from scipy.special import gammaincinv, ndtri

        if self.q == 0:
            return np.asarray(ndtri(share))
        return np.asarray(np.log(self.q**2 * gammaincinv(self.q**-2, share)) / self.q)


def share_failed(q: float) -> Progress:
    """Return the curve of the share of parts that have failed: lognormal at q = 0, Weibull at 1, log-gamma between."""
    if q == TAILS["lognormal"]:
        name = "lognormal"
        equation = N_("share failed = Φ(shape·ln(ξ/τ))")
    elif q == TAILS["weibull"]:
        name = "weibull"
        equation = N_("share failed = 1 − exp(−(ξ/τ)^shape)")
    else:
        name = "log_gamma"
        equation = N_("share failed = P(1/q², (ξ/τ)^(q·shape)/q²), q = {tail:.2g}")
    distribution = LogGamma(q)
    return Progress(name, equation, distribution.share_and_density, distribution.quantile, ceiling=1.0, tail=q)

"""Quantiles and tests of the normal, Student's t, F and chi-square distributions.

``dof`` is a number of degrees of freedom, and need not be whole. SciPy is imported inside the functions, because it is
slow to load and most steps of the workflow need none of them.
"""

import math
from statistics import NormalDist

# Below this z the normal distribution function is close to underflow.
_FAR_TAIL_Z = -30


def normal_quantile(probability: float) -> float:
    """Return the value below which a standard normal variable lies with this probability."""
    return NormalDist().inv_cdf(probability)


def log_normal_cdf(z: float) -> float:
    """Return ln Φ(z), the logarithm of the standard normal distribution function.

    Far out in the lower tail, where Φ itself underflows, the tail's leading term Φ(z) ≈ φ(z)/|z| is used.
    """
    if z > _FAR_TAIL_Z:
        return math.log(math.erfc(-z / math.sqrt(2)) / 2)
    return -(z**2) / 2 - math.log(-z * math.sqrt(2 * math.pi))


def t_quantile(probability: float, dof: float) -> float:
    """Return the value below which Student's t lies with this probability, or NaN without degrees of freedom."""
    from scipy.special import stdtrit

    return float(stdtrit(dof, probability)) if dof > 0 else math.nan


def student_widening(probability: float, dof: float) -> float:
    """Return Student's t quantile over the normal quantile.

    A normal bound becomes Student's when the estimated standard deviation is multiplied by this factor.
    """
    return t_quantile(probability, dof) / normal_quantile(probability)


def chi_square_quantile(probability: float, dof: float) -> float:
    """Return the value below which a chi-square variable lies with this probability."""
    from scipy.special import chdtri

    return float(chdtri(dof, 1 - probability))


def critical_r(significance: float, dof: int) -> float:
    """Return the correlation that a straight line must exceed in a two-sided t test: r = t/√(dof + t²).

    ``dof`` is the number of points less 2. The result is NaN if that leaves none.
    """
    t = t_quantile(1 - significance / 2, dof)
    return t / math.sqrt(dof + t**2) if dof > 0 else math.nan


def f_test_p_value(f: float, numerator_dof: float, denominator_dof: float) -> float:
    """Return the chance of an F statistic above ``f``, and 1 where there are no degrees of freedom to test with."""
    from scipy.special import fdtrc

    if min(numerator_dof, denominator_dof, f) > 0:
        return float(fdtrc(numerator_dof, denominator_dof, f))
    return 1.0


def extra_sum_of_squares_p(simple_rss: float, rich_rss: float, extra_parameters: float, rich_dof: float) -> float:
    """Return the p value of the extra-sum-of-squares F test of two nested fits.

    F = ((simple_rss − rich_rss)/extra_parameters) / (rich_rss/rich_dof).

    Parameters
    ----------
    simple_rss, rich_rss : float
        The residual sums of squares of the fit with fewer parameters, and of the fit with more.
    extra_parameters : float
        How many more parameters the richer fit has.
    rich_dof : float
        The residual degrees of freedom of the richer fit.

    Returns
    -------
    float
        A small value means that the richer fit is better by more than chance. It is 1 if no test is possible.
    """
    if min(extra_parameters, rich_dof) < 1:
        return 1.0
    f = (simple_rss / max(rich_rss, 1e-300) - 1) * rich_dof / extra_parameters
    return f_test_p_value(f, extra_parameters, rich_dof)

"""The few distribution functions in use. SciPy loads on first call, since most steps need none of them."""

import math
from statistics import NormalDist


def t_quantile(probability: float, dof: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(dof, probability)) if dof > 0 else math.nan


def f_test_p_value(f: float, numerator_dof: float, denominator_dof: float) -> float:
    """The p value of an F statistic, and 1 where there are no degrees of freedom to test with."""
    from scipy.special import fdtrc

    return float(fdtrc(numerator_dof, denominator_dof, f)) if min(numerator_dof, denominator_dof, f) > 0 else 1.0


def extra_sum_of_squares_p(simple_rss: float, rich_rss: float, extra_parameters: float, rich_dof: float) -> float:
    """The p value of the extra-sum-of-squares F test: is the richer of two nested fits better by more than chance?"""
    if min(extra_parameters, rich_dof) < 1:
        return 1.0
    return f_test_p_value(
        (simple_rss / max(rich_rss, 1e-300) - 1) * rich_dof / extra_parameters, extra_parameters, rich_dof
    )


def critical_r(significance: float, dof: int) -> float:
    """The correlation that a straight line must exceed, two-sided: r = t/√(dof + t²)."""
    t = t_quantile(1 - significance / 2, dof)
    return t / math.sqrt(dof + t**2) if dof > 0 else math.nan


def normal_quantile(probability: float) -> float:
    return NormalDist().inv_cdf(probability)


def log_normal_cdf(z: float) -> float:
    """ln Φ(z), with the tail's leading term where Φ itself underflows."""
    return (
        math.log(math.erfc(-z / math.sqrt(2)) / 2) if z > -30 else -(z**2) / 2 - math.log(-z * math.sqrt(2 * math.pi))
    )


def chi_square_quantile(probability: float, dof: float) -> float:
    from scipy.special import chdtri

    return float(chdtri(dof, 1 - probability))


def student_widening(probability: float, dof: float) -> float:
    """The factor on an estimated standard deviation that makes a normal bound on it Student's."""
    return t_quantile(probability, dof) / normal_quantile(probability)

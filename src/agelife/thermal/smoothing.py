"""Resample and smooth a noisy curve, and fit its baseline.

After ``on_even_grid``, a position on a curve is the index of a grid point, and a width is a number of grid points.
"""

import numpy as np

from agelife.arrays import Floats, Ints

MAX_GRID_POINTS = 2000

# The smoothing weights are cut off this many standard deviations from their centre.
_KERNEL_SIGMAS = 4
_CUBIC_COEFFICIENTS = 4
# The search for a straight baseline looks at no more than this many points.
_BASELINE_SAMPLE_POINTS = 60
# A fitted bow of the baseline gets half its weight when it is this many standard errors deep.
_BOW_STANDARD_ERRORS = 4


def on_even_grid(temperature_c: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Return evenly spaced temperatures in °C, and the curve's values at them.

    The readings are first averaged in narrow bins of temperature, so that every reading of a dense run counts.
    """
    bin_count = min(len(values), MAX_GRID_POINTS)
    share_of_range = (temperature_c - temperature_c.min()) / np.ptp(temperature_c)
    bins = np.rint(share_of_range * (bin_count - 1)).astype(np.int64)
    readings_per_bin = np.bincount(bins)
    is_filled = readings_per_bin > 0
    mean_c = np.bincount(bins, temperature_c)[is_filled] / readings_per_bin[is_filled]
    mean_values = np.bincount(bins, values)[is_filled] / readings_per_bin[is_filled]
    grid_c = np.linspace(mean_c[0], mean_c[-1], len(mean_c))
    return grid_c, np.interp(grid_c, mean_c, mean_values)


def smoothing_kernel(sigma: float, derivative: int = 0) -> Floats:
    """Return the weights of neighbouring points that give one coefficient of a local cubic regression.

    The cubic is fitted by weighted least squares with Gaussian weights. Unlike a moving average, it hardly lowers or
    moves a skewed peak.

    Parameters
    ----------
    sigma
        The standard deviation of the Gaussian weights, in grid points. At least 1 is used.
    derivative
        Which coefficient to give: 0 for the value, 1 for the slope per grid point, and 2 for half the curvature.
    """
    sigma = max(sigma, 1.0)
    half_length = int(np.ceil(_KERNEL_SIGMAS * sigma))
    offsets = np.arange(-half_length, half_length + 1) / sigma
    root_weights = np.exp(-(offsets**2) / 4)  # the square roots of the weights exp(−offset²/2)
    design_matrix = np.vander(offsets, _CUBIC_COEFFICIENTS, increasing=True)
    kernels = np.linalg.pinv(design_matrix * root_weights[:, None]) * root_weights
    return np.asarray(kernels[derivative] / sigma**derivative, dtype=np.float64)


def smooth(values: Floats, sigma: float, derivative: int = 0) -> Floats:
    """Smooth a curve by local cubic regression, with Gaussian weights whose standard deviation is ``sigma`` points.

    The result is the curve itself if ``derivative`` is 0, its slope per grid point if it is 1, and half its curvature
    if it is 2. Each end of the curve is continued along its tangent, so the result is as long as the input.
    """
    kernel = smoothing_kernel(sigma, derivative)
    half_length = len(kernel) // 2
    before = _tangent_before_start(values, half_length)
    after = _tangent_before_start(values[::-1], half_length)[::-1]
    return np.correlate(np.concatenate([before, values, after]), kernel, mode="valid")


def _tangent_before_start(values: Floats, point_count: int) -> Floats:
    """Return ``point_count`` values that lead up to the curve's start, on a least-squares line through that end."""
    first_values = values[: max(3, point_count // 3)]
    line = np.polyfit(np.arange(len(first_values)), first_values, 1)
    return np.asarray(np.polyval(line, np.arange(-point_count, 0)), dtype=np.float64)


def straight_baseline(values: Floats) -> Floats:
    """Return, at every point, the straight line that the quietest third of the curve follows.

    This is a least-quantile regression, so peaks do not move it, whichever way they point. Lines are tried through
    pairs of points that are at least a sixth of the curve apart. The best has the smallest distance within which a
    third of the points lie. The points within twice that distance are then fitted by least squares.
    """
    points = np.linspace(0, len(values) - 1, min(len(values), _BASELINE_SAMPLE_POINTS)).astype(np.int64)
    sample = values[points]
    first, second = np.triu_indices(len(points), len(points) // 6)
    slopes = (sample[second] - sample[first]) / (points[second] - points[first])
    # This has one row for each trial line, and one column for each sampled point.
    distances = np.abs(sample - sample[first, None] - slopes[:, None] * (points - points[first, None]))
    distance_of_nearest_third = np.quantile(distances, 1 / 3, axis=1)
    best_trial = distance_of_nearest_third.argmin()
    is_on_baseline = distances[best_trial] <= 2 * distance_of_nearest_third.min()
    line = np.polyfit(points[is_on_baseline], sample[is_on_baseline], 1)
    return np.asarray(np.polyval(line, np.arange(len(values))), dtype=np.float64)


def bowed_baseline(values: Floats, baseline_points: Ints, noise_sd: float, negligible_sag: float) -> Floats:
    """Return, at every point, a least-squares line through the baseline points, with as much bow as they prove.

    A parabola is fitted first. Its sag s, with the standard error se, is then shrunk by the weight
    s⁴ / (s⁴ + (4·se + negligible_sag)⁴). A hard threshold would bow the baseline of one run and not that of the next,
    and so shift their conversions against each other.

    Parameters
    ----------
    values
        The curve, on an even grid.
    baseline_points
        The indices of the points that lie on the baseline, on both sides of a peak.
    noise_sd
        The standard deviation of one value's noise.
    negligible_sag
        A sag that does not prove a bow even without noise, in the unit of the values.
    """
    # x runs from −1 to 1 over the baseline points, so the coefficient of x² is the sag between their ends.
    x = 2 * (np.arange(len(values)) - baseline_points.min()) / np.ptp(baseline_points) - 1
    sag_weights, _slope_weights, _level_weights = np.linalg.pinv(np.vander(x[baseline_points], 3))
    sag = sag_weights @ values[baseline_points]
    se_sag = noise_sd * np.linalg.norm(sag_weights)
    bow = x**2 * sag**5 / (sag**4 + (_BOW_STANDARD_ERRORS * se_sag + negligible_sag) ** 4)
    line = np.polyfit(x[baseline_points], (values - bow)[baseline_points], 1)
    return np.asarray(bow + np.polyval(line, x), dtype=np.float64)

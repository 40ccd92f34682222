"""How the parameters of curves and rate laws are laid out in arrays.

A parameter vector lists the values of a curve's or a law's parameters in the order of its ``parameters``, which are
their names. The vector of a whole model is the curve's, followed by the law's.

Vectors lie along the last axis of an array. Any axes before it are passed through, so one call serves a single fit or
thousands of resamples. Docstrings write those leading axes as ``...``: vectors of shape (..., parameters) and ages of
shape (points,) give values of shape (..., points).
"""

from typing import NamedTuple, Self

from agelife.arrays import Floats

# Places in a curve's vector. All curves have the first two, and all but the polynomial have a shape.
START_INDEX = 0
LOG_TAU_INDEX = 1
SHAPE_INDEX = 2
END_INDEX = 3  # in a Progress curve only

# Places in a rate law's vector. All laws have both.
LOG_A0_INDEX = 0
EA_INDEX = 1


class ParameterRange(NamedTuple):
    """The first guess of one parameter, and the lowest and highest values that a fit may give it."""

    guess: float
    lower: float
    upper: float

    @classmethod
    def held_at(cls, value: float) -> Self:
        """Return the range of a parameter that is held at ``value``, and so is not fitted."""
        return cls(value, value, value)


def parameter_columns(vector: Floats) -> list[Floats]:
    """Split vectors (..., parameters) into one array (..., 1) for each parameter, which broadcasts against points."""
    return [vector[..., index, None] for index in range(vector.shape[-1])]

"""Find the value of a quantity at which the best fit is worse than the best of all by a given amount.

That value is a profile-likelihood bound. The quantity, such as a life, is not itself a parameter, so it cannot simply
be held while the rest is fitted. A penalty is added to the fit instead, like a spring that draws the quantity towards a
target. Wherever the penalised fit ends, no other parameters with the same value of the quantity fit the data better, so
it is a point of the profile. The target is then moved until that point is the wanted one.

Two scaled measures are used throughout, and both are 1 at the bound of a linear model:

reach
    The distance of the target from the estimate, over the distance of the delta method's bound.
height
    The square root of the rise in the sum of squares, over the square root of the wanted rise. The search seeks 1.
"""

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.fitting.problem import Problem
from agelife.fitting.quantities import RELATIVE_STEP, Quantity, central_differences
from agelife.fitting.solver import Objective

# The penalty is (stiffness·(quantity − target)/standard error)².
_STIFFNESS = 2.0
# In a linear model the penalised fit stops short of its target, and this reach gives it a height of exactly 1.
_FIRST_REACH = 1 + _STIFFNESS**-2
# If a reach beyond this is needed, the data give no bound.
_ENDLESS_REACH = 1e3
_GREATEST_REACH_GROWTH = 4  # from one try to the next
_HEIGHT_TOLERANCE = 1e-3
_NARROWEST_BRACKET = 1e-4  # relative to the reach
_TRIES = 25
_TRIES_PER_BISECTION = 4


def profile_bounds(problem: Problem, quantity: Quantity, sides: Floats, root_excess: float) -> Floats:
    """Return the values of a quantity at which the least sum of squares exceeds its minimum by ``root_excess``².

    Parameters
    ----------
    problem : Problem
        The problem at its best fit.
    quantity : function
        Gives the answers to the questions from parameter vectors.
    sides : array (questions,)
        −1 where the value below the estimate is wanted, and +1 where the one above it is.
    root_excess : float
        The square root of the wanted rise of the problem's objective.

    Returns
    -------
    array (questions,)
        The bounds. One is infinite if the fit never gets that much worse, and NaN if the quantity has no gradient.
    """
    penalised = _PenalisedFits(problem, quantity, sides, root_excess)
    estimate = penalised.estimate
    search = _ReachSearch(len(sides))
    vectors = np.tile(problem.parameters, (len(sides), 1))

    # A quantity that does not depend on the free parameters is its own bound.
    bounds = np.where(penalised.unit_error == 0, estimate, np.nan)
    unsettled = np.flatnonzero(np.isfinite(penalised.unit_error) & (penalised.unit_error > 0))
    for _ in range(_TRIES):
        if len(unsettled) == 0:
            break
        objective = penalised.objective(unsettled, search.reach[unsettled])
        vectors[unsettled] = problem.solve_batch(objective, vectors[unsettled], tolerance=1e-7, steps=30).parameters
        value, height = penalised.value_and_height(vectors[unsettled], unsettled)

        # The last small distance to a height of 1 is covered along a straight line from the estimate.
        is_close = np.abs(height - 1) < _HEIGHT_TOLERANCE
        corrected = estimate[unsettled] + (value - estimate[unsettled]) / np.where(is_close, height, 1)
        bounds[unsettled] = np.where(is_close, corrected, value)

        has_no_room = search.update(unsettled, height)
        is_endless = ~is_close & (search.reach[unsettled] > _ENDLESS_REACH)
        endless = unsettled[is_endless]
        bounds[endless] = sides[endless] * np.inf
        unsettled = unsettled[~(is_close | is_endless | has_no_room)]

    # A search that never overshot has found no bound, and its last point would be too tight as one.
    endless = unsettled[~search.has_overshot(unsettled)]
    bounds[endless] = sides[endless] * np.inf
    return bounds


class _PenalisedFits:
    """The fits, one for each question, in which a penalty draws the quantity towards a target.

    Attributes
    ----------
    estimate : array (questions,)
        The quantity at the best fit.
    unit_error : array (questions,)
        Its standard error by the delta method, for an error variance of 1.
    """

    def __init__(self, problem: Problem, quantity: Quantity, sides: Floats, root_excess: float) -> None:
        """Linearise the quantity at the problem's best fit, which sets the scale of each question's penalty."""
        self._problem = problem
        self._quantity = quantity
        self._sides = sides
        self._root_excess = root_excess
        self._plain_objective = problem.objective()

        # The width of its range gives a size to a parameter that is near 0.
        parameter_size = np.maximum(np.abs(problem.parameters), 1e-3 * (problem.upper - problem.lower))
        self._step_lengths = RELATIVE_STEP * parameter_size[problem.free]
        self._steps = np.eye(len(problem.free))[problem.free] * self._step_lengths[:, None]

        best_vectors = np.tile(problem.parameters, (len(sides), 1))
        with np.errstate(all="ignore"):
            self.estimate, gradient = self._value_and_gradient(best_vectors, np.arange(len(sides)))
            self.unit_error = np.sqrt(np.einsum("qi,ij,qj->q", gradient, problem.unit_covariance, gradient))

    def _value_and_gradient(self, vectors: Floats, questions: Ints) -> tuple[Floats, Floats]:
        """Return the quantity at each question's vector, and its derivatives (questions, free)."""
        value, change = central_differences(self._quantity, vectors, questions, self._steps)
        return value, change / self._step_lengths

    def objective(self, questions: Ints, reach: Floats) -> Objective:
        """Return the solver's objective for a batch with one fit for each of these questions, at its ``reach``."""
        estimate = self.estimate[questions]
        unit_error = self.unit_error[questions]
        with np.errstate(all="ignore"):
            target_distance = self._sides[questions] * unit_error * self._root_excess * reach
            stiffness = _STIFFNESS / unit_error

        def penalised_objective(free_values: Floats, fits: Ints) -> tuple[Floats, Floats, Floats]:
            """Return the sum of squares plus the penalty, with half its gradient and half its Hessian."""
            rss, gradient, hessian = self._plain_objective(free_values, fits)
            vectors = self._problem.whole_vectors(free_values)
            value, value_gradient = self._value_and_gradient(vectors, questions[fits])
            # The penalty is the square of one more residual.
            residual = stiffness[fits] * (value - estimate[fits] - target_distance[fits])
            residual_gradient = value_gradient * stiffness[fits, None]
            return (
                rss + residual**2,
                gradient + residual[:, None] * residual_gradient,
                hessian + residual_gradient[:, :, None] * residual_gradient[:, None, :],
            )

        return penalised_objective

    def value_and_height(self, vectors: Floats, questions: Ints) -> tuple[Floats, Floats]:
        """Return the quantity at each question's vector, and the height there: √(rise of the objective/wanted rise)."""
        with np.errstate(all="ignore"):
            rss, _gradient, _hessian = self._plain_objective(vectors[:, self._problem.free], questions)
            excess = rss - self._problem.objective_value
            value = self._quantity(vectors[:, None], questions)[:, 0]
        return value, np.sqrt(np.maximum(excess, 0)) / self._root_excess


class _ReachSearch:
    """A root finder that seeks, for each question, the reach of the target that gives a height of 1.

    It extrapolates by the secant method until a try overshoots, and then narrows the bracket by false position.
    ``reach`` holds the value that each question is to try next.
    """

    def __init__(self, count: int) -> None:
        """Start ``count`` searches at the reach that would be exact for a linear model."""
        self.reach = np.full(count, _FIRST_REACH)
        # The furthest try that fell short. At first it is the estimate itself.
        self._short_reach = np.zeros(count)
        self._short_height = np.zeros(count)
        # The nearest try that overshot. It is infinite until there is one.
        self._long_reach = np.full(count, np.inf)
        self._long_height = np.full(count, np.inf)
        self._tries = 0

    def has_overshot(self, questions: Ints) -> Bools:
        """Return whether each of these questions has had a try with a height of 1 or more."""
        return np.asarray(np.isfinite(self._long_reach[questions]))

    def update(self, questions: Ints, height: Floats) -> Bools:
        """Take the height that each question's try gave, and choose its next reach.

        Return whether each question's bracket has become too narrow to go on.
        """
        with np.errstate(all="ignore"):
            extrapolated = self._extrapolated_reach(questions, height)
            self._record_try(questions, height)
            short_reach = self._short_reach[questions]
            long_reach = self._long_reach[questions]
            bracket_width = long_reach - short_reach
            interpolated = short_reach + self._place_in_bracket(questions) * bracket_width
        self.reach[questions] = np.where(np.isinf(long_reach), extrapolated, interpolated)
        return np.asarray(bracket_width < _NARROWEST_BRACKET * short_reach)

    def _extrapolated_reach(self, questions: Ints, height: Floats) -> Floats:
        """Return the reach at which the line through the last short try and this one has a height of 1, up to a cap."""
        reach = self.reach[questions]
        reach_gain = reach - self._short_reach[questions]
        height_gain = np.maximum(height - self._short_height[questions], 1e-9)
        on_line = reach + (1 - height) * reach_gain / height_gain
        return np.asarray(np.minimum(on_line, _GREATEST_REACH_GROWTH * reach))

    def _record_try(self, questions: Ints, height: Floats) -> None:
        """Make each question's try the lower end of its bracket if it fell short, and otherwise the upper end."""
        self._tries += 1
        fell_short = height < 1
        short_questions = questions[fell_short]
        self._short_reach[short_questions] = self.reach[short_questions]
        self._short_height[short_questions] = height[fell_short]
        long_questions = questions[~fell_short]
        self._long_reach[long_questions] = self.reach[long_questions]
        self._long_height[long_questions] = height[~fell_short]

    def _place_in_bracket(self, questions: Ints) -> Floats | float:
        """Return where the next try lies in each bracket, from 0 at its lower end to 1 at its upper end."""
        # False position can creep in from one side, so every few tries the bracket is halved.
        if self._tries % _TRIES_PER_BISECTION == 0:
            return 0.5
        short_height = self._short_height[questions]
        return np.asarray((1 - short_height) / (self._long_height[questions] - short_height))

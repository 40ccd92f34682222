"""Quantities that follow from a model's parameters, such as a life, and their derivatives by those parameters."""

from collections.abc import Callable

import numpy as np

from agelife.arrays import Floats, Ints

# A quantity answers several questions at once, such as the life at each of several temperatures.
# It takes parameter vectors (questions, vectors, parameters), and the index of each of those questions (questions,).
# It returns the answer to each question for each of its vectors, with the shape (questions, vectors).
Quantity = Callable[[Floats, Ints], Floats]

# The step of a central difference, relative to the size of its parameter.
RELATIVE_STEP = 1e-6


def central_differences(quantity: Quantity, vectors: Floats, questions: Ints, steps: Floats) -> tuple[Floats, Floats]:
    """Return the value f of a quantity, and its change over each step, (f(vector + step) − f(vector − step))/2.

    Parameters
    ----------
    quantity : function
        Gives the answers to the questions from parameter vectors.
    vectors : array (questions, parameters)
        The parameter vector at which each question is asked.
    questions : array (questions,)
        The indices of the questions, which are passed on to ``quantity``.
    steps : array (steps, parameters)
        Small changes of the parameter vector.

    Returns
    -------
    value : array (questions,)
    change : array (questions, steps)
        Divided by the length of its step, this is the derivative along that step.
    """
    no_step = np.zeros_like(steps[:1])
    with np.errstate(all="ignore"):
        values = quantity(vectors[:, None, :] + np.concatenate([no_step, steps, -steps]), questions)
        forward = values[:, 1 : len(steps) + 1]
        backward = values[:, len(steps) + 1 :]
        return values[:, 0], (forward - backward) / 2

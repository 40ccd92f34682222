"""Fitted models as plain data and back, whole, so that later steps can bound any question put to them."""

from dataclasses import replace
from typing import Any

import numpy as np

from agelife.fitting.bounds import Linearised, Profile, Uncertainty
from agelife.fitting.cells import Cells
from agelife.fitting.problem import Problem
from agelife.models.curves import CURVES
from agelife.models.rate_laws import RateLaw
from agelife.prediction.model import Model
from agelife.prediction.scope import Scope
from agelife.study.fitting import Fitted

_KEPT = ("method", "law", "vector", "scope", "statistics", "has_design_life")


def _model_data(model: Model) -> dict[str, Any]:
    data = {name: getattr(model, name) for name in _KEPT} | {"curve": model.curve.name}
    if isinstance(profile := model.uncertainty, Profile):
        problem = profile.problem
        # Which cell each reading fell into is as long as the table, and no later step asks.
        cells = replace(problem.cells, of_reading=problem.cells.of_reading[:0])
        arrays = {"weight": problem.weight, "lower": problem.lower, "upper": problem.upper}
        data["profile"] = {"cells": cells, "arrays": arrays, "variance": profile.variance, "dof": profile.dof}
    elif model.uncertainty:
        data["linearised"] = {"covariance": model.uncertainty.covariance, "dof": model.uncertainty.dof}
    return data


def _arrays(data: dict[str, Any]) -> dict[str, Any]:
    return {name: np.array(value) if isinstance(value, list) else value for name, value in data.items()}


def _model(data: dict[str, Any]) -> Model:
    curve, vector = CURVES[data["curve"]], np.array(data["vector"])
    law = RateLaw(**data["law"] | {"knots_c": tuple(data["law"]["knots_c"])})
    uncertainty: Uncertainty | None = None
    if profile := data.get("profile"):
        problem = Problem(
            curve, law, Cells(**_arrays(profile["cells"])), parameters=vector, **_arrays(profile["arrays"])
        )
        uncertainty = Profile(problem, profile["variance"], profile["dof"])
    elif "linearised" in data:
        uncertainty = Linearised(vector, **_arrays(data["linearised"]))
    scope = Scope(**data["scope"])
    return Model(
        data["method"],
        curve,
        law,
        vector,
        scope,
        uncertainty,
        data["statistics"],
        has_design_life=data["has_design_life"],
    )


def fitted_data(fitted: Fitted) -> dict[str, Any]:
    return vars(fitted) | {"models": [(level, _model_data(model)) for level, model in fitted.models]}


def fitted_from(data: dict[str, Any]) -> Fitted:
    return Fitted(data["series"], data["method"], [(level, _model(model)) for level, model in data["models"]])

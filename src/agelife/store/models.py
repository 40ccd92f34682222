"""Fitted models as plain data and back, whole, so that later steps can bound any question put to them."""

from dataclasses import replace
from typing import Any

import numpy as np

from agelife.fitting.bounds import Linearised, ProfileLikelihood, Uncertainty
from agelife.fitting.failures import FailureProblem
from agelife.fitting.problem import Prior, Problem
from agelife.fitting.pulls import Pulls
from agelife.fitting.shared_errors import SharedErrors
from agelife.models.curves import ACCELERATING, BLEND, CURVES, Curve, between_forms
from agelife.models.lifetimes import share_failed
from agelife.models.rate_laws import RateLaw
from agelife.prediction.design import Design, RatePrior
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.scatter import Scatter
from agelife.prediction.scope import Scope
from agelife.study.fitting import Fitted

Data = dict[str, Any]
_KEPT = ("method", "law", "vector", "scope", "statistics", "shared", "design", "scatter")
_OF_PROBLEM = ("weight", "lower", "upper", "sound_at_d")


def _model_data(model: FittedModel) -> Data:
    data = {name: getattr(model, name) for name in _KEPT}
    data |= {"curve": model.curve.name, "tail": getattr(model.curve, "tail", 0)}
    if isinstance(profile := model.uncertainty, ProfileLikelihood):
        problem = profile.problem
        # Which cell each reading fell into is as long as the table, and no later step asks.
        pulls = replace(problem.pulls, of_reading=problem.pulls.of_reading[:0])
        arrays = {name: getattr(problem, name) for name in _OF_PROBLEM if hasattr(problem, name)}
        data["profile"] = {"pulls": pulls, "arrays": arrays, "prior": problem.prior}
        data["profile"] |= {"variance": profile.variance, "dof": profile.dof}
    elif model.uncertainty:
        data["linearised"] = {"covariance": model.uncertainty.covariance, "dof": model.uncertainty.dof}
    return data


def _arrays(data: Data) -> Data:
    return {name: np.array(value) if isinstance(value, list) else value for name, value in data.items()}


def _law(data: Data) -> RateLaw:
    return replace(RateLaw(**data), knots_c=tuple(data["knots_c"]))


def _curve(data: Data) -> Curve:
    if data["scope"]["of_failures"]:
        return share_failed(data["tail"])
    return between_forms(data["tail"]) if data["curve"] == BLEND else CURVES.get(data["curve"], ACCELERATING)


def _design(data: Data) -> Design:
    priors = tuple(replace(RatePrior(**_arrays(prior)), law=_law(prior["law"])) for prior in data["priors"])
    return replace(Design(**data), priors=priors)


def _model(data: Data) -> FittedModel:
    curve, law, vector, scope = _curve(data), _law(data["law"]), np.array(data["vector"]), Scope(**data["scope"])
    uncertainty: Uncertainty | None = None
    if profile := data.get("profile"):
        pulls, prior = Pulls(**_arrays(profile["pulls"])), profile["prior"] and Prior(**_arrays(profile["prior"]))
        kind = FailureProblem if scope.of_failures else Problem
        problem = kind(curve, law, pulls, parameters=vector, prior=prior, **_arrays(profile["arrays"]))
        uncertainty = ProfileLikelihood(problem, profile["variance"], profile["dof"])
    elif "linearised" in data:
        uncertainty = Linearised(vector, **_arrays(data["linearised"]))
    return replace(
        FittedModel(data["method"], curve, law, vector, scope, uncertainty, data["statistics"]),
        shared=data["shared"] and SharedErrors(**_arrays(data["shared"])),
        design=data["design"] and _design(data["design"]),
        scatter=data["scatter"] and Scatter(**data["scatter"]),
    )


def fitted_data(fitted: Fitted) -> Data:
    return vars(fitted) | {"models": [(level, _model_data(model)) for level, model in fitted.models]}


def fitted_from(data: Data) -> Fitted:
    return Fitted(data["series"], data["method"], [(level, _model(model)) for level, model in data["models"]])

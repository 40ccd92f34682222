"""Turn fitted models into data for a JSON file, and back.

A stored model keeps its uncertainty, so a later step can give a confidence bound for any question without the readings.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.bounds import Linearised, ProfileLikelihood, Uncertainty
from agelife.fitting.failures import FailureProblem
from agelife.fitting.problem import Prior, Problem
from agelife.fitting.pulls import Pulls
from agelife.fitting.shared_errors import SharedErrors
from agelife.models.curves import ACCELERATING, BLEND, CURVES, Curve, between_forms
from agelife.models.lifetimes import share_failed
from agelife.models.rate_laws import RateLaw
from agelife.prediction.design import Design
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.scatter import Scatter
from agelife.prediction.scope import Scope
from agelife.study.fitting import Fitted

Data = dict[str, Any]  # a JSON object


def fitted_data(fitted: Fitted) -> Data:
    """Return one method's models of one series in a form that ``write_json`` can write."""
    models = [(level, _model_data(model)) for level, model in fitted.models]
    return {"series": fitted.series, "method": fitted.method, "models": models}


def fitted_from(data: Data) -> Fitted:
    """Rebuild one method's models of one series from the JSON that was written of ``fitted_data``."""
    models = [(level, _model_from(model)) for level, model in data["models"]]
    return Fitted(data["series"], data["method"], models)


def _model_data(model: FittedModel) -> Data:
    """Return the parts of a model that are stored. Its curve holds functions, so only its name and tail are kept."""
    data: Data = {
        "method": model.method,
        "law": model.law,
        "vector": model.vector,
        "scope": model.scope,
        "statistics": model.statistics,
        "shared": model.shared,
        "design": model.design,
        "scatter": model.scatter,
        "rivals": [(weight, _model_data(rival)) for weight, rival in model.rivals],
        "curve": model.curve.name,
        "tail": getattr(model.curve, "tail", 0),  # the parameter that picks one curve from a family of shapes
    }
    if isinstance(model.uncertainty, ProfileLikelihood):
        data["profile"] = _profile_data(model.uncertainty)
    elif model.uncertainty:
        data["linearised"] = {"covariance": model.uncertainty.covariance, "dof": model.uncertainty.dof}
    return data


def _profile_data(profile: ProfileLikelihood) -> Data:
    """Return what is needed to set up a profile likelihood again: the pulls, their weights and the parameter ranges."""
    problem = profile.problem
    arrays = {"weight": problem.weight, "lower": problem.lower, "upper": problem.upper}
    if isinstance(problem, FailureProblem):
        arrays["sound_at_d"] = problem.sound_at_d
    # The pull of each reading is an array as long as the table, and no later step needs it.
    pulls = replace(problem.pulls, pull_of_reading=problem.pulls.pull_of_reading[:0])
    return {"pulls": pulls, "arrays": arrays, "prior": problem.prior, "variance": profile.variance, "dof": profile.dof}


def _model_from(data: Data) -> FittedModel:
    """Rebuild one model from its stored data."""
    curve = _curve_from(data)
    law = _law_from(data["law"])
    vector = np.array(data["vector"])
    return FittedModel(
        method=data["method"],
        curve=curve,
        law=law,
        vector=vector,
        scope=Scope(**data["scope"]),
        uncertainty=_uncertainty_from(data, curve, law, vector),
        statistics=data["statistics"],
        shared=SharedErrors(**_with_arrays(data["shared"])) if data["shared"] else None,
        design=Design(**data["design"]) if data["design"] else None,
        scatter=Scatter(**data["scatter"]) if data["scatter"] else None,
        rivals=tuple((weight, _model_from(rival)) for weight, rival in data["rivals"]),
    )


def _curve_from(data: Data) -> Curve:
    """Return the curve of a stored model, from its name and its tail."""
    if data["scope"]["of_failures"]:
        return share_failed(data["tail"])
    if data["curve"] == BLEND:
        return between_forms(data["tail"])
    return CURVES.get(data["curve"], ACCELERATING)  # the accelerating curve is the one that CURVES does not list


def _law_from(data: Data) -> RateLaw:
    """Rebuild a rate law. JSON has turned the tuple of its break temperatures into a list."""
    return replace(RateLaw(**data), knots_c=tuple(data["knots_c"]))


def _uncertainty_from(data: Data, curve: Curve, law: RateLaw, vector: Floats) -> Uncertainty | None:
    """Rebuild a stored model's uncertainty around its fitted parameters ``vector``, or return None if it has none."""
    if "linearised" in data:
        return Linearised(vector, **_with_arrays(data["linearised"]))
    if "profile" not in data:
        return None
    profile = data["profile"]
    pulls = Pulls(**_with_arrays(profile["pulls"]))
    prior = Prior(**_with_arrays(profile["prior"])) if profile["prior"] else None
    problem_class = FailureProblem if data["scope"]["of_failures"] else Problem
    problem = problem_class(curve, law, pulls, parameters=vector, prior=prior, **_with_arrays(profile["arrays"]))
    return ProfileLikelihood(problem, profile["variance"], profile["dof"])


def _with_arrays(data: Data) -> Data:
    """Return a copy of the dictionary in which each list has become a NumPy array."""
    return {name: np.array(value) if isinstance(value, list) else value for name, value in data.items()}

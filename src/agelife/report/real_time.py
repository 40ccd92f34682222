"""How the ovens' predictions fare against the natural aging, or against other predictions that a study names."""

from agelife import wording
from agelife.config.study import Natural
from agelife.report.lives import Life
from agelife.report.results import Results, SeriesResults
from agelife.store.records import score_of
from agelife.store.tables import Row


def natural_scores(results: Results) -> list[Row]:
    """Each method against the natural aging, over the series that every method could be checked on."""
    checks = [{f.title: f.check for f in own.fits if f.check.get("life_ratio") is not None} for own in results.series]
    titles = list(dict.fromkeys(title for own in checks for title in own))
    shared = [own for own in checks if len(own) == len(titles)]
    return [score_of([own[title] for own in shared]) | {"method": title} for title in titles if shared]


def study_check(results: Results) -> str:
    if not (natural := results.study.natural) or not (scores := natural_scores(results)):
        return ""
    best, also = scores[0], ", which are predictions too" * (not natural.measured)
    return (
        f"From the ovens alone, the {best['method']} is within 2× of the {natural.label}{also}{',' * bool(also)} "
        f"in {best['within_2x']} of {best['series']} series."
    )


def series_check(own: SeriesResults, natural: Natural | None, life: Life | None) -> str:
    """At the limit of ``life`` where the natural aging got there, and else by the median over its readings."""
    if natural is None or not own.oven_fits or not (fit := own.oven_fits[0]).has_trend:
        return ""
    for twin in fit.lives:
        if life and twin.shares_question_with(life) and twin.is_finite and (observed_d := twin.row.observed_days):
            return (
                f"In real time it took {wording.duration(observed_d)} to reach {twin.to}. From the ovens alone, the "
                f"best estimate of that is {wording.error_factor(twin.row.life_days / observed_d)}."
            )
    if (ratio := fit.check.get("life_ratio")) is None:
        return ""
    error = wording.error_factor(ratio, natural.measured)
    if natural.measured:
        return f"Against the {natural.label}, the times from the ovens alone are typically {error}."
    return f"The values compared with ({natural.label}) are predictions too. The times here are typically {error}."

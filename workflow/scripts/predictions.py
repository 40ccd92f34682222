"""Give the lives, and compare with natural aging."""

from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.store.models import fitted_from
from agelife.store.records import findings_from
from agelife.study import predicting
from agelife.study.checking import check_limits
from agelife.study.left_out import check_patterns
from agelife.study.service import Service


def predictions(job: Job) -> None:
    everything = job.cases(whole=True)
    check_patterns(job.study, [case.series.name for case in everything])
    check_limits(job.study, [case.readings() for case in everything])
    earlier = job.cached("rate_models")
    fits = [fitted_from(data) for data in earlier["fits"]]
    setting = Service.of(Path(), job.study, job.cases("natural", whole=True))
    outcome, grids = predicting.predictions(
        job.study, everything, fits, setting, findings_from(earlier["findings"]), with_grids=True
    )
    records = [{"name": exposure.name, "trace": exposure.trace} for exposure in setting.exposures if exposure.trace]
    job.write_outcome("predictions", outcome, grids=grids, notes=setting.notes, records=records)


if __name__ == "__main__":
    run(predictions)

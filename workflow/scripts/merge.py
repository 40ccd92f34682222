"""Join the results of the parts of a split study, which hold neighbouring series."""

from agelife.pipeline.job import Job, run
from agelife.store.documents import read_json
from agelife.store.records import findings_from
from agelife.store.tables import read_rows


def merge(job: Job) -> None:
    tables, caches, findings = {}, {}, []
    for output in job.outputs:
        parts = [path for path in job.inputs if path.name == output.name]
        if output.suffix == ".csv":
            tables[output.stem] = [row for part in parts for row in read_rows(part, parse=False)]
            continue
        caches[output.stem] = merged = read_json(parts[0])
        for later in map(read_json, parts[1:]):
            for key in later.keys() - {"notes", "records"}:
                merged[key] += later[key]
        findings += merged["findings"]
    if not tables["predictions"]:
        findings_from(findings).refuse_failure(job.facts["table"])
    for table, rows in tables.items():
        job.write_table(table, rows)
    for step, content in caches.items():
        job.write_cache(step, **content)


if __name__ == "__main__":
    run(merge)

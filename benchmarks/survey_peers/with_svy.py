"""The estimates of survey_engine.py, by svy."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl
import svy
from timing import BY, FOLDER, GROUPS, REPLICATES, Row, measure

MOST_WEIGHTS = 250_000_000  # svy holds a weight for each record and replicate, so large runs go in batches

records = pl.read_csv(FOLDER / "records.csv")


def means(sample: svy.Sample, **options: str) -> Iterator[Row]:
    for group, codes in GROUPS.items():
        where = None if group == "woman" else pl.col(group) == 1
        for by in (None, *BY):
            for code, result in zip(
                codes, sample.estimation.mean(codes, by=by, where=where, **options), strict=True
            ):
                for row in result.to_polars().iter_rows(named=True):
                    yield code, by or "all", int(row[by]) if by else 0, row["est"], row["se"]


def estimate() -> Iterator[Row]:
    sample = svy.Sample(
        records, svy.Design(stratum="stratum", psu="cluster", wgt="weight", singleton="center")
    )
    if not REPLICATES:
        yield from means(sample, method="taylor")
        return
    batches = -(-REPLICATES * len(records) // MOST_WEIGHTS)
    variances = defaultdict(float)
    for batch in range(batches):
        replicated = sample.weighting.create_bs_wgts(REPLICATES // batches, rstate=batch)
        for *key, se in means(replicated, method="replication", variance_center="estimate"):
            variances[tuple(key)] += se**2 / batches
        del replicated
    yield from ((*key, variance**0.5) for key, variance in variances.items())


measure(estimate)

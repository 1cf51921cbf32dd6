"""The estimates of survey_engine.py, by healthcov's engine."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from timing import BY, FOLDER, GROUPS, REPLICATES, Row, measure

from healthcov.tasks.surveys.engine import Domains, Sample, bootstrap_se, linearise_ratios, ratios, tabulate

records = {name: column.to_numpy() for name, column in pd.read_csv(FOLDER / "records.csv").items()}


def estimate() -> Iterator[Row]:
    sample = Sample.build(records["weight"], records["cluster"], records["stratum"])
    domains, labels = Domains.margins({by: records[by] for by in BY})
    pairs = [(code, group) for group, codes in GROUPS.items() for code in codes]
    columns = [records[code] for code, _ in pairs] + [records[group] for _, group in pairs]
    totals = tabulate(sample, np.array(columns, dtype=bool).T, domains)
    if REPLICATES:
        shares, errors = (
            ratios(totals.overall),
            bootstrap_se(totals, ratios, REPLICATES, np.random.default_rng(1)),
        )
    else:
        shares, errors = linearise_ratios(totals)
    for (by, level), own, se in zip(labels, shares.tolist(), errors.tolist(), strict=True):
        yield from ((code, by, level, *figures) for (code, _), *figures in zip(pairs, own, se, strict=True))


measure(estimate)

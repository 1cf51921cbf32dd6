"""One design for all the files of a survey, so that a cluster with nobody in one file still counts in it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from .engine import Ints, Lonely, Sample
from .programmes.rules import CLUSTER, REGION, STRATUM, STRATUM_SIZE, WEIGHT

LEAST_AGREEMENT = 0.9  # of a file's clusters, to be those of the first file and lie in the same regions


@dataclass(frozen=True, eq=False)
class _Clusters:
    rows: pd.DataFrame  # one for each cluster, indexed by its name
    row_of_record: Ints

    @classmethod
    def of(cls, records: pd.DataFrame) -> Self:
        label, _ = pd.factorize(records[CLUSTER])
        stratum, strata = pd.factorize(records[STRATUM]) if STRATUM in records else (0, [""])
        _, first, position = np.unique(label * len(strata) + stratum, return_index=True, return_inverse=True)
        rows = records.filter([CLUSTER, STRATUM, STRATUM_SIZE, REGION]).iloc[first]
        rows = rows.assign(**{STRATUM: rows.get(STRATUM, "")})
        is_numbered_within_strata = rows[CLUSTER].duplicated().any()
        names = rows[STRATUM] + "/" + rows[CLUSTER] if is_numbered_within_strata else rows[CLUSTER]
        return cls(rows.set_axis(names.to_numpy()), position)

    def fits(self, known: pd.DataFrame) -> bool:
        both = self.rows.index.intersection(known.index)
        agreeing = len(both)
        if REGION in self.rows and REGION in known:
            own, other = self.rows[REGION][both], known[REGION][both]
            agreeing -= ((own != other) & own.notna() & other.notna()).sum()
        return agreeing >= LEAST_AGREEMENT * min(len(self.rows), len(known))


def share_design(
    files: Sequence[pd.DataFrame], parts: Sequence[str], lonely: Lonely
) -> tuple[list[Sample], list[int]]:
    """Each file's sample, and the files whose clusters are not the first one's. Those stand on their own.

    Of files of one part, the first supersedes the rest, which add no cluster to the design.
    """
    shared: dict[int, _Clusters] = {}
    misfits = []
    for at, records in enumerate(files):
        if CLUSTER not in records:
            continue
        own = _Clusters.of(records)
        known = _union(shared.values()) if shared else own.rows
        if parts[at] in parts[:at]:
            if own.fits(known) and own.rows.index.isin(known.index).all():
                shared[at] = own
        elif own.fits(known):
            shared[at] = own
        else:
            misfits.append(at)

    samples = {}
    if shared:
        union = _union(shared.values())
        whole = Sample.build(
            np.ones(len(union)), union.index, union[STRATUM], union.get(STRATUM_SIZE), lonely
        )
        for at, own in shared.items():
            cluster = whole.cluster[union.index.get_indexer(own.rows.index)][own.row_of_record]
            samples[at] = Sample(whole.design, cluster, files[at][WEIGHT].to_numpy(float))
    return [samples.get(at) or _alone(records, lonely) for at, records in enumerate(files)], misfits


def _union(lists: Iterable[_Clusters]) -> pd.DataFrame:
    """The first file that has a cluster says what its stratum is."""
    rows = pd.concat([clusters.rows for clusters in lists])
    return rows[~rows.index.duplicated()]


def _alone(records: pd.DataFrame, lonely: Lonely) -> Sample:
    return Sample.build(
        records[WEIGHT], records.get(CLUSTER), records.get(STRATUM), records.get(STRATUM_SIZE), lonely
    )

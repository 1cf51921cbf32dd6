"""The regions of a survey's files, as one numbered list of areas."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from .engine import Ints
from .programmes.rules import REGION
from .survey import Region


def number_regions(
    files: Sequence[pd.DataFrame], is_shared: Sequence[bool]
) -> tuple[tuple[Region, ...], list[dict[str, int]]]:
    """The areas, and each file's number for its codes, from each file's rows of `household_regions`.

    Files that share their clusters share their codes too, so the first to name a code names it for them all.
    """
    first_named: dict[str, tuple[str, str]] = {}
    labels_in: dict[str, dict[str, str]] = {}
    numbers = []
    for rows, shares_codes in zip(files, is_shared, strict=True):
        # A survey of one region may name it as the country, which is the nation and not a part of it.
        regions = rows.loc[rows["area_id"] != rows["country"], ["code", "area_id", "label"]].to_numpy()
        numbers.append({})
        for code, *name in sorted(regions.tolist(), key=lambda region: (len(region[0]), region[0])):
            area_id, label = first_named.setdefault(code, tuple(name)) if shares_codes else name
            labels_in.setdefault(area_id, {}).setdefault(label, code)
            numbers[-1][code] = list(labels_in).index(area_id)
    return tuple(
        Region(area_id, tuple(own), tuple(own.values())) for area_id, own in labels_in.items()
    ), numbers


def region_of_records(records: pd.DataFrame, number_of_code: Mapping[str, int]) -> Ints:
    """-1 for a record in no region."""
    if REGION not in records:
        return np.full(len(records), -1, np.intp)
    position, codes = pd.factorize(records[REGION])
    return np.array([*(number_of_code.get(code, -1) for code in codes), -1], np.intp)[position]

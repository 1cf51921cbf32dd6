"""Which of a total and its parts holds, and the finding where they disagree.

A comparison is a row with the `total`, the sum of its `parts` and their `count`, what it is `cut` by (sexes, ages
or areas), the sources of each side as sorted tuples of their `sequence`, and its verdict as `cause`.
"""

from collections.abc import Mapping

import pandas as pd

from ....schemas.settings.population import PopulationSettings
from ...common.frames import positive
from ...common.wording.sentences import sentence, sentences
from ..findings import coverage_impact, exceeds, reported

Sources = tuple[int, ...]

PARTS_LATER = "parts_later"
TOTAL_LATER = "total_later"
SAME_FILE = "same_file"
MIXED_FILES = "mixed_files"
SOME_PARTS = "some_parts"


def verdict(total: Sources, parts: Sources, is_whole: bool) -> str:
    """Parts supersede a total only if they are all of it, not all from its file, and none is earlier than it."""
    if min(total) > max(parts):
        return TOTAL_LATER
    if len({*total, *parts}) == 1:
        return SAME_FILE
    if min(parts) < max(total):
        return MIXED_FILES
    return PARTS_LATER if is_whole else SOME_PARTS


def disagreeing(compared: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """The comparisons that call for a finding. Parts that are not `is_whole` may well be under their total."""
    gap = compared["parts"] - compared["total"]
    allowed = (compared["count"] / 2).clip(lower=settings.sum_tolerance)
    # One table may leave a few persons of another or unknown sex or age out of its parts.
    slack = settings.parts_tolerance_pct / 100 * compared["total"]
    allowed = allowed.mask(compared["cause"] == SAME_FILE, allowed.clip(lower=slack))
    is_comparable = compared["is_whole"] | (gap > 0) | (compared["cause"] == SOME_PARTS)
    return compared.assign(threshold=allowed)[exceeds(gap.abs(), allowed) & is_comparable]


def parts_findings(
    rows: pd.DataFrame, file_names: Mapping[int, str], settings: PopulationSettings
) -> pd.DataFrame:
    """From comparisons that disagree, each with its `subject` and a phrase for `what` was counted."""
    if rows.empty:
        return pd.DataFrame()

    def files(sources: Sources) -> list[str]:
        return [file_names.get(sequence, f"#{sequence}") for sequence in sources]

    rows = rows.assign(
        value=rows["parts"],
        reference=rows["total"],
        statistic=rows["parts"] - rows["total"],
        total_files=rows["total_sources"].map(files),
        parts_files=rows["parts_sources"].map(files),
        coverage_impact_pct=coverage_impact(
            settings.assumed_coverage_pct, rows["total"], positive(rows["parts"])
        ).where(rows["is_whole"]),
    )
    outcome = rows["cause"].map(lambda cause: sentence(f"total_and_parts.{cause}"))
    is_mixture = (rows["cause"] == PARTS_LATER) & (
        rows["parts_sources"].map(min) <= rows["total_sources"].map(max)
    )
    outcome = outcome.mask(is_mixture, sentence("total_and_parts.some_replaced"))
    said = (
        pd.concat([sentences(alike, f"total_and_parts.{cut}") for cut, alike in rows.groupby("cut")])
        + outcome
    )
    # A later table of the children alone is usual, and casts no doubt on the total.
    is_unchecked = (rows["cut"] == "ages") & ~rows["is_whole"] & (rows["statistic"] < 0)
    return pd.concat(
        [
            reported(rows[~is_unchecked], "total_and_parts", "flag", said),
            reported(rows[is_unchecked], "total_and_parts", "missing", said),
        ]
    )

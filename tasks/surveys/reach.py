"""Whether a survey's regions make up the nation, whose figure is a weighted sum of theirs."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from ...schemas.sql import literal, literals
from ..areas.sums import sum_over_areas
from ..common.step import StepInputs
from ..common.wording.sentences import sentence
from .findings import Finding, finding


@dataclass(frozen=True)
class Reach:
    """`share` is that of the country's areas, by their number. By default nothing is known to be lacking."""

    lacking: tuple[str, ...] = ()
    share: float = 1
    is_withheld: bool = False

    def applied_to(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The nation's rows marked as `is_partial`, or left out."""
        if rows.empty:
            return rows
        is_partial = (rows["area_id"] == rows["country"]) & bool(self.lacking)
        return rows.assign(is_partial=is_partial).loc[~(is_partial & self.is_withheld).to_numpy()]

    def findings(self, country: str, year: int, subject: str) -> list[Finding]:
        if not self.lacking:
            return []
        cause = "withheld" if self.is_withheld else "marked"
        message = sentence("survey_areas.lacking", lacking=self.lacking, share=self.share)
        message += sentence(f"survey_areas.{cause}") + sentence("survey_areas.remedy")
        row = finding(country, year, "survey_areas", subject, "flag", cause, message)
        return [row | {"area_id": country, "value": len(self.lacking), "statistic": 100 * self.share}]


def reach_of(inputs: StepInputs, country: str, year: int, area_ids: Collection[str]) -> Reach:
    """Against the areas that a file defines. The step reads `areas`.

    A region that matches no area may be a group of them. So a survey with mostly such regions is not judged,
    and one with any keeps its national figures.
    """
    if not area_ids:
        return Reach()
    regions = f"from areas where area_id in ({literals(list(area_ids))})"
    defined = f"from areas where country = {literal(country)} and area_level > 0 and is_defined"
    ((placed, has_hierarchy),) = inputs.sql.sql(
        f"select count_if(is_placed), exists({defined}) {regions}"
    ).fetchall()
    if not has_hierarchy or 2 * placed <= len(area_ids):
        return Reach()
    parts = f"select country, area_id, {year:d} as year, 1 as value {regions}"
    sums = sum_over_areas(inputs.sql, "survey_reach", parts, with_unplaced=True)
    short = sums.filter("area_id = country and gaps > 0").select("lacking, share").fetchall()
    if not short:
        return Reach()
    ((lacking, share),) = short
    is_withheld = placed == len(area_ids) and share < inputs.settings.surveys.min_national_share
    return Reach(tuple(lacking), share, is_withheld)

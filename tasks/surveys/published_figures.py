"""C-section coverage from the `csection` layout, for those who have a survey's report but not its records."""

from collections.abc import Sequence

import pandas as pd

from ...schemas.settings.surveys import CsectionSettings, SurveySettings
from ...schemas.tables.surveys import QUINTILES
from ..common.wording.sentences import sentence
from . import csection
from .findings import Finding, finding

KEY = ["country", "year", "weighting"]


def coverage_from_figures(
    rates: pd.DataFrame, settings: CsectionSettings, method: SurveySettings
) -> tuple[list[pd.DataFrame], list[Finding]]:
    """Rows of `csection_coverage`, with the `sequence` of their source, from rows of `csection_rates`."""
    frames, findings = [], []
    for _, given in rates.groupby(["country", "year"]):
        country, year = given["country"].iloc[0], int(given["year"].iloc[0])
        figures = given.set_index("quintile").reindex(QUINTILES)
        weightings = [name for name in csection.WEIGHTINGS if figures[name].notna().any()] or ["tfr"]
        for weighting in weightings:
            lacking = figures.index[figures["csection_rate_pct"].isna() | ~(figures[weighting] > 0)]
            if len(lacking):
                message = sentence("csection_coverage.no_quintiles", weighting=weighting, lacking=lacking)
                findings.append(
                    finding(country, year, "csection_coverage", weighting, "missing", "no_quintiles", message)
                )
                continue
            rows = csection.from_figures(figures, weighting, settings, method)
            place = {"country": country, "area_id": country, "year": year}
            frames.append(
                rows.assign(**place, weighting=weighting, is_partial=False, sequence=given["sequence"].max())
            )
            if (rows["status"] == "undefined").any():
                message = sentence("csection_interval.no_sample_size")
                findings.append(
                    finding(
                        country, year, "csection_interval", weighting, "missing", "no_sample_size", message
                    )
                )
    return frames, findings


def latest_coverage(frames: Sequence[pd.DataFrame]) -> tuple[pd.DataFrame, list[Finding]]:
    """Where records and published figures, or two surveys, give the same year, the later source stands."""
    kept: dict[tuple[object, ...], pd.DataFrame] = {}
    findings: dict[tuple[object, ...], Finding] = {}
    for rows in sorted(frames, key=lambda rows: rows["sequence"].iloc[0]):
        country, year, weighting = key = tuple(rows[KEY].iloc[0])
        if key in kept:
            figures = {"value": rows["estimate"].iloc[-1], "reference": kept[key]["estimate"].iloc[-1]}
            message = sentence("csection_source.superseded", later=_origin(rows), earlier=_origin(kept[key]))
            message += sentence("csection_source.figures", **figures)
            findings[key] = (
                finding(country, year, "csection_source", weighting, "flag", "superseded", message) | figures
            )
        kept[key] = rows
    return pd.concat(kept.values()) if kept else pd.DataFrame(), list(findings.values())


def _origin(rows: pd.DataFrame) -> str:
    return (
        sentence("csection_source.survey", survey_id=rows["survey_id"].iloc[0])
        if "survey_id" in rows
        else sentence("csection_source.table")
    )

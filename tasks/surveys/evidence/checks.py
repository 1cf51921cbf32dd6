"""Rows of `checks` on surveys' figures that cannot be right."""

from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from ....schemas.settings.survey_evidence import SurveyEvidenceSettings
from ...common.indicators import earlier_doses
from ...common.wording.sentences import sentence
from ..findings import Finding, finding
from .figures import GIVEN_AT


def are_in_the_future(figures: pd.DataFrame, current_year: int) -> pd.Series:
    """The figures of each report whose fieldwork, or any year of service, is still to come."""
    return figures["report"].isin(figures["report"][_last_year(figures) > current_year])


def in_the_future(
    figures: pd.DataFrame, record_files: pd.DataFrame, current_year: int, file_names: Mapping[str, str]
) -> list[Finding]:
    """A flag for each survey among figures that `are_in_the_future`. It does not take the survey's wrong year."""
    names = (figures["source"] + " " + figures["given_year"].astype(int).astype(str)).str.strip()
    rows = []
    for subject, of_name in figures.groupby(names.mask(figures["own_id"] != "", figures["own_id"])):
        for country, own in of_name.groupby("country"):
            fieldwork, year = int(own["given_year"].max()), int(_last_year(own).max())
            given = own[_last_year(own) > current_year]
            if (own["own_id"] != "").all():
                files = record_files[
                    (record_files["country"] == country) & (record_files["year"] == fieldwork)
                ]
                given = files.reindex(columns=["source_id"])
            dated = {"places": _places(given, file_names), "current_year": current_year}
            retract = "".join(
                sentence("survey_in_future.command", source_id=one) for one in given["source_id"].unique()
            )
            message = (
                sentence("survey_in_future.fieldwork", year=fieldwork, **dated)
                if fieldwork > current_year
                else sentence("survey_in_future.reference_year", year=year, **dated)
            ) + sentence("survey_in_future.withdraw", commands=retract)
            row = finding(
                str(country), None, "survey_in_future", str(subject), "flag", "future_year", message
            )
            rows.append(row | {"value": year, "reference": fieldwork, "threshold": current_year})
    return rows


def _last_year(figures: pd.DataFrame) -> pd.Series:
    return figures[["given_year", "reference_year"]].astype(float).max(axis=1)


def doses_out_of_order(
    evidence: pd.DataFrame, settings: SurveyEvidenceSettings, file_names: Mapping[str, str]
) -> list[Finding]:
    """Whoever had a later dose had the earlier one, so no sampling error can put it higher."""
    positions: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for at, key in enumerate(zip(evidence["survey_id"].tolist(), evidence["area_id"].tolist(), strict=True)):
        positions[key].append(at)
    codes, points = evidence["indicator"].tolist(), (100 * evidence["estimate"]).tolist()
    return [
        _out_of_order(evidence.iloc[[own[later], own[earlier]]], settings, file_names)
        for own in positions.values()
        for later, earlier in earlier_doses([codes[at] for at in own])
        if round(points[own[later]] - points[own[earlier]], 9) > settings.identical_points
    ]


def _out_of_order(
    pair: pd.DataFrame, settings: SurveyEvidenceSettings, file_names: Mapping[str, str]
) -> Finding:
    later, earlier = pair.to_dict("records")
    country, year, survey_id = later["country"], later["year"], later["survey_id"]
    # Two surveys of one year must not share a key.
    whose = "" if survey_id == f"{country}-{year}" else f" ({survey_id})"
    message = sentence(
        "survey_dose_order.later_higher",
        survey_id=survey_id,
        later=later["indicator"],
        value=later["estimate"],
        earlier=earlier["indicator"],
        reference=earlier["estimate"],
        places=_places(pair, file_names),
    )
    subject = f"{later['indicator']}/{earlier['indicator']}{whose}"
    return finding(country, year, "survey_dose_order", subject, "flag", "later_dose_higher", message) | {
        "area_id": later["area_id"],
        "value": later["estimate"],
        "reference": earlier["estimate"],
        "statistic": round(100 * (later["estimate"] - earlier["estimate"]), 9),
        "threshold": settings.identical_points,
    }


def _places(figures: pd.DataFrame, file_names: Mapping[str, str]) -> str:
    """Each file, with the sheet and the rows of the figures where it has them."""
    rows_of: defaultdict[tuple[str, str], set[int]] = defaultdict(set)
    for source_id, sheet, row in figures.reindex(columns=GIVEN_AT).itertuples(index=False):
        rows_of[source_id, sheet if isinstance(sheet, str) else ""] |= {int(row)} if pd.notna(row) else set()
    places = []
    for (source_id, sheet), rows in rows_of.items():
        parts = sentence("survey_place.sheet", sheet=sheet) if sheet else ""
        parts += sentence("survey_place.rows", rows=rows, count=len(rows)) if rows else ""
        name = str(file_names.get(source_id, source_id))
        places.append(
            sentence("survey_place.within", name=name, where=parts)
            if parts
            else sentence("quoted.text", text=name)
        )
    return "".join(places)

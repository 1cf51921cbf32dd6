"""Rows of `checks` on surveys' figures that cannot be right."""

from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from ....schemas.settings.survey_evidence import SurveyEvidenceSettings
from ...common.frames import listed_rows
from ...common.indicators import earlier_doses
from ..findings import Finding, finding
from .figures import GIVEN_AT

_ROWS_LISTED = 5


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
            dated = f"is dated {fieldwork}" if fieldwork > current_year else f"has the reference year {year}"
            retract = " and ".join(
                f"`healthcov sources --retract {one}`" for one in given["source_id"].unique()
            )
            message = (
                f"The survey in {_places(given, file_names)} {dated}, which is after {current_year}, so it is "
                f"left out of `survey_evidence`. Withdraw it with {retract}, and ingest it again with the right "
                "year, in the Gregorian calendar."
            )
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
    message = (
        f"{survey_id} gives {later['indicator']} as {later['estimate']:.1%} and {earlier['indicator']} as "
        f"{earlier['estimate']:.1%}, though the later cannot be the higher. Both are used, and "
        f"`coverage_estimates` draws them together. Check in {_places(pair, file_names)} that they are not "
        "swapped or mistyped, and that they count the same people and providers; then ingest any correction."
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
        parts = [f"sheet {sheet!r}"] if sheet else []
        parts += [listed_rows(rows, _ROWS_LISTED)] if rows else []
        name = str(file_names.get(source_id, source_id))
        places.append(f"{name} ({', '.join(parts)})" if parts else name)
    return " and ".join(places)

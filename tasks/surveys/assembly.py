"""From the files that were ingested one by one to surveys, each under one design."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...schemas.settings import Settings
from ...schemas.settings.surveys import HouseholdSurveySettings
from ..common.wording.english import english
from ..common.wording.sentences import sentence
from .files import SurveyFile
from .programmes import PROGRAMMES
from .programmes.rules import CLUSTER, REGION, STRATUM, WEIGHT
from .regions import number_regions, region_of_records
from .shared_design import share_design
from .survey import Fieldwork, HouseholdSurvey

PART_ORDER = ("women", "children", "births", "pregnancies", "members")


Entry = dict[str, Any]  # a row of `household_files`, with `file_name`


@dataclass
class _Round:
    survey_id: str
    entries: list[Entry]
    warnings: dict[str, str] = field(default_factory=dict)


def assemble(
    files: pd.DataFrame,
    regions: pd.DataFrame,
    answers: pd.DataFrame,
    records: Callable[[str, str], pd.DataFrame],
    settings: Settings,
) -> Iterator[HouseholdSurvey]:
    """From the tables `household_files` (with `file_name`), `household_regions` and `household_answers`."""
    for _, own in files.groupby("country"):
        entries = [{str(name): value for name, value in row.items()} for row in own.to_dict("records")]
        for one in _rounds(entries):
            yield _survey(one, regions, answers, records, settings)


def _rounds(entries: list[Entry]) -> list[_Round]:
    """Files are one survey if they share a programme and overlap in time, though their first years differ."""
    groups: list[list[Entry]] = []
    for entry in sorted(entries, key=lambda entry: (entry["year"], entry["sequence"])):
        group = next((group for group in groups if _is_same_survey(group, entry)), None)
        if group is None:
            groups.append([entry])
        else:
            group.append(entry)
    rounds: dict[str, _Round] = {}
    for group in groups:
        own_id = survey_id = group[0]["survey_id"]
        while survey_id in rounds:
            survey_id = f"{own_id}-{sum(name.startswith(own_id) for name in rounds) + 1}"
        rounds[survey_id] = _Round(survey_id, sorted(group, key=_preference))
        if survey_id != own_id:
            file = group[0]["file_name"]
            rounds[survey_id].warnings["two_surveys"] = english(
                sentence("survey_files.two_surveys", file=file, own_id=own_id, survey_id=survey_id)
            )
    return list(rounds.values())


def _is_same_survey(group: list[Entry], entry: Entry) -> bool:
    first = group[0]
    if first["programme"] != entry["programme"] or _name(first) != _name(entry):
        return False
    dated = [one for one in group if pd.notna(one["fieldwork_start"])]
    if not dated or pd.isna(entry["fieldwork_start"]) or entry["programme"] == "household":
        return first["survey_id"] == entry["survey_id"]
    # A continuous survey's next round may begin as this one ends, so overlap alone would not do.
    return any(one["fieldwork_start"] <= entry["fieldwork_mean"] <= one["fieldwork_end"] for one in dated)


def _name(entry: Entry) -> list[str]:
    return entry["survey_id"].split("-")[2:]


def _preference(entry: Entry) -> tuple[int, str, int]:
    part = entry["part"]
    return PART_ORDER.index(part) if part in PART_ORDER else len(PART_ORDER), part, -entry["sequence"]


def _survey(
    one: _Round,
    regions: pd.DataFrame,
    answers: pd.DataFrame,
    records: Callable[[str, str], pd.DataFrame],
    settings: Settings,
) -> HouseholdSurvey:
    entries, first = one.entries, one.entries[0]
    frames = [records(entry["source_id"], entry["part"]) for entry in entries]
    samples, misfits = share_design(
        frames, [entry["part"] for entry in entries], settings.surveys.lonely_clusters
    )
    if misfits:
        names = [entries[at]["file_name"] for at in misfits]
        one.warnings["other_clusters"] = english(
            sentence("survey_files.other_clusters", files=names, count=len(names), first=first["file_name"])
        )
    is_shared = [sample.design is samples[0].design for sample in samples]
    own = regions[regions["country"] == first["country"]]
    areas, numbers = number_regions(
        [own[own["region_list"] == entry.get("region_list")] for entry in entries], is_shared
    )
    files = [
        SurveyFile(
            PROGRAMMES[entry["programme"]],
            entry["part"],
            entry["source_id"],
            entry["file_name"],
            frame.drop(columns=[WEIGHT, CLUSTER, STRATUM, REGION, "source_row"], errors="ignore"),
            sample,
            region_of_records(frame, number_of_code),
            len(areas),
            _answers(entry, answers),
        )
        for entry, frame, sample, number_of_code in zip(entries, frames, samples, numbers, strict=True)
    ]
    dates = pd.DataFrame(entries)[["fieldwork_start", "fieldwork_end", "fieldwork_mean"]].astype(float)
    return HouseholdSurvey(
        one.survey_id,
        first["country"],
        min(int(entry["year"]) for entry in entries),
        first["programme"],
        Fieldwork(*(dates.dropna().to_numpy()[0] if len(dates.dropna()) else ())),
        any(entry["is_ever_married"] is True for entry in entries),
        areas,
        files,
        settings.household_surveys.get(one.survey_id, HouseholdSurveySettings()),
        settings.surveys,
        one.warnings,
    )


def _answers(entry: Entry, answers: pd.DataFrame) -> dict[str, dict[str, str]]:
    own = answers[answers["source_id"] == entry["source_id"]].sort_values("condition")
    return {
        str(question): dict(zip(rows["condition"], rows["label"], strict=True))
        for question, rows in own.groupby("question")
    }

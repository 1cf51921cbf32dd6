"""A facility survey's records as a sample, with each facility's region, type and readiness."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...schemas.conditions import ConditionError, calculate, columns_used, evaluate, holds
from ...schemas.errors import Misfit
from ...schemas.settings.effective_coverage import FacilitySurveySettings, MeasureSettings, ServiceSettings
from ..common.wording.english import english, sentence_behind
from ..common.wording.sentences import sentence
from ..surveys.engine import Bools, Floats, Ints, Lonely, Sample
from .facility_design import as_codes, design_faults, interviewed, numbers_of
from .findings import Findings
from .methods.readiness import SHARE_SPREAD
from .spa import provider_key


@dataclass(frozen=True)
class FacilityRegion:
    area_id: str
    names: tuple[str, ...]  # its labels in the file, then its codes


@dataclass(frozen=True, eq=False)
class FacilityFiles:
    """One survey as it was ingested. `settings` have an SPA's defaults filled in."""

    country: str
    year: int
    settings: FacilitySurveySettings
    facilities: pd.DataFrame
    providers: pd.DataFrame | None = None
    layout: str = "other"
    region_codes: Mapping[str, FacilityRegion] = field(default_factory=dict)
    source_id: str = ""

    @property
    def survey_id(self) -> str:
        return f"{self.country}-{self.year}"

    @property
    def section(self) -> str:
        return f"facility_surveys.{self.survey_id}"

    @cached_property
    def regions(self) -> list[FacilityRegion]:
        return sorted(set(self.region_codes.values()), key=lambda region: region.area_id)


@dataclass(frozen=True, eq=False)
class Measure:
    value: Floats  # of each facility, from 0 to 1
    neutral_spread: float = SHARE_SPREAD


@dataclass(frozen=True, eq=False)
class Service:
    offered: Bools
    items: Mapping[str, Measure]
    measures: Mapping[str, Measure]


@dataclass(frozen=True, eq=False)
class FacilitySurvey:
    """The interviewed facilities. `region` and `kind` point into `files.regions` and `types`, or are -1."""

    files: FacilityFiles
    sample: Sample
    region: Ints
    kind: Ints
    types: Sequence[str]
    services: Mapping[str, Service]


def describe(files: FacilityFiles, lonely: Lonely, findings: Findings) -> FacilitySurvey | None:
    """None where the settings do not give a design. A faulty service or item costs only itself."""
    settings, section = files.settings, f"[{files.section}]"
    if not settings.weight or not settings.services:
        code = "facility_survey.no_services" if settings.weight else "facility_survey.no_weight"
        message = sentence(code, section=section) + sentence("effective_coverage.draft")
        findings.missing("facility_survey", "settings", message, cause="no_settings")
        return None
    try:
        records = interviewed(settings, files.facilities)
        sample = _sample(settings, records, lonely)
        region = _regions(files, records, findings)
        kind = _types(files, records, sample.weight, findings)
    except Misfit as error:
        message = sentence("facility_survey.bad_settings", section=section, error=sentence_behind(error))
        findings.missing("facility_survey", "settings", message, cause="bad_settings")
        return None
    services = {name: _service(files, name, records, findings) for name in settings.services}
    usable = {name: service for name, service in services.items() if service}
    return FacilitySurvey(files, sample, region, kind, list(settings.types), usable)


def combine(measure: MeasureSettings, items: Mapping[str, Measure]) -> Measure:
    """Ready with all the items; or a score, of equal domains and equal items within each."""
    if measure.all:
        return Measure(np.min([items[item].value for item in measure.all], axis=0))
    weights: dict[str, float] = {}
    for domain in measure.groups:
        for item in domain:
            weights[item] = weights.get(item, 0) + 1 / (len(domain) * len(measure.groups))
    value = np.mean([np.mean([items[item].value for item in domain], axis=0) for domain in measure.groups], 0)
    return Measure(value, SHARE_SPREAD * sum(weight**2 for weight in weights.values()))


def _sample(settings: FacilitySurveySettings, records: pd.DataFrame, lonely: Lonely) -> Sample:
    if records.empty:
        raise Misfit(english(sentence("facility_survey.none_interviewed")))
    if fault := next(design_faults(settings, records), None):
        problem, remedy = sentence_behind(fault.problem), sentence_behind(fault.remedy)
        raise Misfit(
            english(
                sentence(
                    "facility_survey.fault",
                    row=fault.row,
                    column=fault.column,
                    problem=problem,
                    remedy=remedy,
                )
            )
        )
    strata = [as_codes(calculate(expression, records)) for expression in settings.strata or ()]
    return Sample.build(
        numbers_of(settings.weight or "1", records),
        as_codes(calculate(settings.cluster, records)) if settings.cluster else None,
        records.groupby(strata).ngroup() if strata else None,
        numbers_of(settings.stratum_size, records) if settings.stratum_size else None,
        lonely,
    )


def _regions(files: FacilityFiles, records: pd.DataFrame, findings: Findings) -> Ints:
    if not files.settings.area:
        message = sentence("facility_survey.no_area", section=f"[{files.section}]")
        findings.missing("facility_survey", "area", message, cause="no_area")
        return np.full(len(records), -1)
    number = {code: files.regions.index(region) for code, region in files.region_codes.items()}
    region = np.array([number.get(code, -1) for code in as_codes(calculate(files.settings.area, records))])
    if count := int(np.sum(region < 0)):
        message = sentence("facility_survey.no_region", value=count, reference=len(records))
        findings.flag(
            "facility_survey", "area", message, value=count, reference=len(records), cause="no_region"
        )
    return region


def _types(files: FacilityFiles, records: pd.DataFrame, weight: Floats, findings: Findings) -> Ints:
    section = f"[{files.section}.types]"
    if not files.settings.types:
        return np.full(len(records), -1)
    matches = evaluate(files.settings.types, records).to_numpy()
    for cause, affected, code in (
        ("no_type", matches.sum(axis=1) == 0, "facility_type.no_type"),
        ("two_types", matches.sum(axis=1) > 1, "facility_type.two_types"),
    ):
        if affected.any():
            first_row = records["source_row"][affected].iloc[0]
            findings.flag(
                "facility_type",
                cause,
                sentence(code, value=affected.sum(), reference=len(records), row=first_row, section=section),
                value=affected.sum(),
                reference=len(records),
                statistic=100 * weight[affected].sum() / weight.sum(),
                cause=cause,
            )
    return np.where(matches.any(axis=1), matches.argmax(axis=1), -1)


def _service(files: FacilityFiles, name: str, records: pd.DataFrame, findings: Findings) -> Service | None:
    settings: ServiceSettings = files.settings.services[name]
    section = f"[{files.section}.services.{name}]"
    try:
        offered = holds(settings.offered or "true", records)
    except ConditionError as error:
        message = sentence("readiness_item.bad_condition", section=section, error=str(error))
        findings.missing("readiness_item", name, message, cause="bad_settings")
        return None
    try:
        in_one_scan = evaluate(settings.items, records)
    except ConditionError:
        in_one_scan = pd.DataFrame()
    items = {}
    for item, condition in (settings.items | settings.provider_items).items():
        try:
            if item in settings.provider_items:
                present = _of_any_provider(condition, files, records, findings)
            else:
                _require_answers(condition, records[offered])
                present = in_one_scan[item].to_numpy() if item in in_one_scan else holds(condition, records)
            items[item] = Measure(present.astype(float))
        except Misfit as error:
            message = sentence(
                "readiness_item.left_out", section=section, item=item, error=sentence_behind(error)
            )
            findings.missing("readiness_item", f"{name}.{item}", message, cause="no_item")
    measures = {
        name: combine(measure, items)
        for name, measure in settings.all_measures.items()
        if all(item in items for domain in measure.groups for item in domain)
    }
    return Service(offered, items, measures)


def _require_answers(condition: str, records: pd.DataFrame) -> None:
    """A skipped question counts as absent, but one that nobody was asked says nothing."""
    columns = sorted(columns_used(condition))
    if len(records) and columns and set(columns) <= set(records) and records[columns].isna().all(axis=None):
        raise Misfit(english(sentence("readiness_item.not_asked", columns=columns, count=len(columns))))


def _of_any_provider(
    condition: str, files: FacilityFiles, records: pd.DataFrame, findings: Findings
) -> Bools:
    """A facility where no provider was interviewed does not have the item."""
    if files.providers is None:
        raise Misfit(english(sentence("readiness_item.no_providers", country=files.country, year=files.year)))
    own_key = (files.settings.facility_id or "").lower()
    key = provider_key(files.settings, list(files.providers.columns))
    if own_key not in records or key is None:
        raise Misfit(english(sentence("readiness_item.no_key")))
    ids, employer = as_codes(records[own_key]), as_codes(files.providers[key])
    stray = ~employer.isin(as_codes(files.facilities[own_key])) | (employer == "")
    if stray.all():
        raise Misfit(english(sentence("readiness_item.no_match", provider_key=key, facility_key=own_key)))
    if stray.any():
        message = sentence("facility_survey.stray_providers", value=stray.sum(), reference=len(stray))
        figures = {"value": stray.sum(), "reference": len(stray), "cause": "stray_providers"}
        findings.flag("facility_survey", "providers", message, **figures)
    _require_answers(condition, files.providers)
    return ids.isin(employer[holds(condition, files.providers) & ~stray]).to_numpy()

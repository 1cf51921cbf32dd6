"""One household survey with one facility survey: every indicator, measure and subgroup."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...schemas.conditions import ConditionError
from ...schemas.errors import nearest_name
from ...schemas.settings import Settings
from ...schemas.settings.effective_coverage import NO_FACILITY
from ..common.wording.english import sentence_behind
from ..common.wording.sentences import sentence
from ..surveys.engine import Bools, Design, Floats, Ints, rao_wu
from ..surveys.survey import Cases, HouseholdSurvey, Unavailable
from .facilities import FacilitySurvey, Measure, Service
from .findings import Findings
from .link_findings import report_borrowing, report_regions
from .methods import bootstrap
from .methods.readiness import LinkedReadiness, Readiness
from .methods.service_use import SurveyUse
from .published_rows import Rows, analytic_intervals
from .regions import Areas, RegionLink
from .sources_of_care import best_source, report_unmapped_sources


class _NoLink(Exception):
    """A table of sources cannot be used, for the reason in its sentence."""


@dataclass(frozen=True, eq=False)
class _Demand:
    """One indicator's people in need."""

    indicator: str
    cases: Cases
    region: Ints
    named: Bools  # [n, F]
    names_no_facility: Bools


@dataclass(frozen=True, eq=False)
class _Supply:
    """One measure's readiness, with its draws for the two bootstraps."""

    readiness: LinkedReadiness
    draws: Floats
    replicates: Floats
    orders: NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Link:
    """Respondents without a region form one more, which takes national readiness and is not published."""

    household: HouseholdSurvey
    facility: FacilitySurvey
    regions: RegionLink
    areas: Areas
    settings: Settings
    findings: Findings
    _by_design: dict[Design, Floats] = field(default_factory=dict, init=False)

    def rows(self) -> Iterator[Rows]:
        linked = self.settings.effective_coverage.linked_indicators(self.household.settings.sources)
        for table, indicators in linked.items():
            try:
                yield from self._of_table(table, indicators)
            except _NoLink as error:
                self.findings.missing("effective_coverage", table, str(error), cause="no_link")

    def _of_table(self, table: str, indicators: Sequence[str]) -> Iterator[Rows]:
        if not indicators:
            raise _NoLink(sentence("effective_coverage.nothing_linked", section=self._section(table)))
        service_name, service = self._service(table)
        types = self._types(table, service_name, service)
        kind = np.array([types.index(name) if name in types else -1 for name in self.facility.types] + [-1])
        kind = np.where(service.offered, kind[self.facility.kind], -1)
        demands = [demand for code in indicators if (demand := self._demand(code, table, types))]
        if not demands:
            return
        supplies = {
            name: self._supply(f"{table} {name}", measure, kind, len(types))
            for name, measure in service.measures.items()
        }
        self._report(table, demands, types, next(iter(supplies.values())).readiness)
        for demand in demands:
            contacts = self._contacts(demand)
            for measure, supply in supplies.items():
                keys = self._keys | {
                    "indicator": demand.indicator,
                    "measure": measure,
                    "service": service_name,
                }
                yield self._estimate(
                    Rows(self.settings, self._area_ids, types, keys), demand, supply, contacts
                )

    def _estimate(
        self, rows: Rows, demand: _Demand, supply: _Supply, contacts: Mapping[str, Mapping[str, Floats]]
    ) -> Rows:
        readiness, cases, z = supply.readiness, demand.cases, self.settings.surveys.z
        source = best_source(demand.named, cases.covered, readiness.y[demand.region])
        uses = {
            subgroup: SurveyUse.tabulate(cases.sample, demand.region, source, readiness.y.shape, members)
            for subgroup, members in cases.subgroups.items()
        }
        multipliers = self._of_clusters(cases.sample.design)
        for subgroup, use in uses.items():
            intervals = analytic_intervals(use, readiness, z) | {
                "bootstrap": bootstrap.parametric(use, readiness, supply.orders, supply.draws, z),
                "rao_wu": bootstrap.rao_wu_interval(use, readiness, multipliers, supply.replicates, z),
            }
            rows.effective_coverage(subgroup, use, readiness, intervals)
            rows.coverage_by_source(subgroup, use, readiness)
            rows.cascade(subgroup, use, readiness, intervals, contacts[subgroup])
        rows.equity_gaps(uses, readiness)
        return rows

    def _service(self, table: str) -> tuple[str, Service]:
        files, configured = self.facility.files, self.settings.effective_coverage
        by_own_name = table in files.settings.services and table not in configured.services
        name = table if by_own_name else configured.linked_services.get(table, table)
        service = self.facility.services.get(name)
        if service is None or not service.measures:
            raise _NoLink(
                sentence(
                    "effective_coverage.no_measure",
                    section=self._section(table),
                    service=f"[{files.section}.services.{name}]",
                )
            )
        return name, service

    def _types(self, table: str, service_name: str, service: Service) -> list[str]:
        """Those that respondents can name and whose readiness is known, in the order that settles ties."""
        sources, facility = self.household.settings.sources[table], self.facility
        for name in sources:
            if name != NO_FACILITY and name not in facility.types:
                nearest = nearest_name(name, facility.types)
                named = {
                    "section": self._section(table),
                    "name": name,
                    "types": f"[{facility.files.section}.types]",
                }
                raise _NoLink(
                    sentence("effective_coverage.misspelt_type", nearest=nearest, **named)
                    if nearest
                    else sentence("effective_coverage.unknown_type", **named)
                    + sentence("effective_coverage.draft")
                )
        sampled = set(facility.kind[service.offered & (facility.sample.weight > 0)])
        types = [name for kind, name in enumerate(facility.types) if name in sources and kind in sampled]
        if not types:
            raise _NoLink(
                sentence("effective_coverage.not_offered", section=self._section(table), service=service_name)
            )
        for name in sources:
            if name not in (*types, NO_FACILITY):
                message = sentence("facility_type.not_sampled", kind=name, service=service_name)
                self.findings.flag("facility_type", f"{table}.{name}", message, cause="not_sampled")
        return types

    def _demand(self, indicator: str, table: str, types: Sequence[str]) -> _Demand | None:
        sources = self.household.settings.sources[table]
        try:
            cases = self.household.cases(indicator, conditions=sources.values())
            gave = cases.holds({NO_FACILITY: "false"} | sources)
        except (Unavailable, ConditionError) as error:
            message = sentence(
                "effective_coverage.no_indicator",
                indicator=indicator,
                section=self._section(table),
                error=sentence_behind(error),
            )
            self.findings.missing("effective_coverage", indicator, message, cause="no_indicator")
            return None
        region = np.where(cases.region < 0, len(self.household.regions), cases.region)
        return _Demand(indicator, cases, region, gave[list(types)].to_numpy(), gave[NO_FACILITY].to_numpy())

    def _supply(self, purpose: str, measure: Measure, kind: Ints, types: int) -> _Supply:
        # Facilities outside every household region form one more area, which counts for the nation.
        area = np.append(self.regions.of_facility_region, -1)[self.facility.region]
        area = np.where(area < 0, self.regions.count, area)
        used = kind >= 0
        facilities = (self.facility.sample.subset(used), measure.value[used], area[used], kind[used])
        source = Readiness.estimate(*facilities, (self.regions.count + 1, types), measure.neutral_spread)
        readiness = LinkedReadiness.link(source, np.append(self.regions.of_household_region, -1))
        rng, draws = (
            self.household.rng(f"bootstrap {purpose}"),
            self.settings.effective_coverage.bootstrap_draws,
        )
        return _Supply(
            readiness,
            bootstrap.draw_readiness(source, draws, rng),
            bootstrap.replicate_readiness(source, *facilities, self._of_facilities),
            bootstrap.shuffles(readiness.y.shape, draws, rng),
        )

    def _contacts(self, demand: _Demand) -> dict[str, dict[str, Floats]]:
        """By subgroup, the shares served at all and served by a linked type, with their limits."""
        cases, shape = demand.cases, (len(self._area_ids) - 1, 2)
        source = np.where(cases.covered, np.where(demand.named.any(axis=1), 0, 1), -1)
        contacts = {}
        for subgroup, members in cases.subgroups.items():
            use = SurveyUse.tabulate(cases.sample, demand.region, source, shape, members)
            served = np.array(use.share_served(self.settings.surveys.z))
            contacts[subgroup] = {"contact": served[..., 0], "linked_facility": served[..., 1]}
        return contacts

    def _report(
        self, table: str, demands: Sequence[_Demand], types: Sequence[str], readiness: LinkedReadiness
    ) -> None:
        """Findings are counted on the table's widest indicator, such as anc1."""
        demand = max(demands, key=lambda demand: demand.cases.covered.sum())
        cases, threshold = demand.cases, self.settings.effective_coverage.unmapped_threshold_pct
        unmapped = cases.covered & ~demand.named.any(axis=1) & ~demand.names_no_facility
        report_unmapped_sources(cases, unmapped, table, self._section(table), threshold, self.findings)
        report_regions(
            self.household, self.facility, self.regions, self.areas, cases, table, threshold, self.findings
        )
        borrowing = readiness.is_borrowed[:-1] & (self.regions.of_household_region >= 0)[:, None]
        report_borrowing(
            self.household, self.areas, cases, demand.named, borrowing, types, table, self.findings
        )

    def _section(self, table: str) -> str:
        return f"[household_surveys.{self.household.survey_id}.sources.{table}]"

    def _multipliers(self, design: Design, purpose: str) -> Floats:
        # By cluster in memory, as the replicates' totals read them.
        return np.asfortranarray(
            rao_wu(design, self.settings.surveys.replicates, self.household.rng(purpose))
        )

    def _of_clusters(self, design: Design) -> Floats:
        """A file whose clusters are not those of the survey's other files has a design of its own."""
        if design not in self._by_design:
            self._by_design[design] = self._multipliers(design, "effective coverage households")
        return self._by_design[design]

    @cached_property
    def _of_facilities(self) -> Floats:
        return self._multipliers(self.facility.sample.design, "effective coverage facilities")

    @cached_property
    def _area_ids(self) -> list[str]:
        return [self.household.country, *(region.area_id for region in self.household.regions), ""]

    @cached_property
    def _keys(self) -> dict[str, object]:
        household = self.household
        return {
            "country": household.country,
            "year": household.year,
            "survey_id": household.survey_id,
            "facility_survey_id": self.facility.files.survey_id,
        }

"""Settings of effective coverage, and the description of a facility survey."""

from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ..conditions import Condition, Expression
from ..errors import nearest_name
from .section import Section

IntervalMethod = Literal["exact", "delta", "bootstrap", "delta_joint", "score", "rao_wu"]

DEFAULT_INDICATORS = {
    "anc": ["anc1", "anc4", "anc8"],
    "delivery": ["facility_delivery"],
    "diarrhoea": ["diarrhoea_care"],
    "ari": ["ari_care"],
    "fever": ["fever_care"],
    "sick_child": ["diarrhoea_care", "ari_care", "fever_care"],
}
DEFAULT_SERVICES = {"diarrhoea": "sick_child", "ari": "sick_child", "fever": "sick_child"}
NO_FACILITY = "no_facility"  # in a table of sources: the answers known to mean no surveyed facility


def _not_reserved(name: str) -> str:
    if name in ("all", NO_FACILITY):
        raise ValueError(f"the name {name!r} has a meaning of its own: give this type another")
    return name


class EffectiveCoverageSettings(Section):
    """How coverage and readiness are combined. Size limits, z, replicates and seed are in [surveys]."""

    preferred_method: IntervalMethod = Field(
        default="score", description="The interval whose rows are marked `is_preferred`."
    )
    bootstrap_draws: int = Field(
        default=10_000, ge=100, le=100_000, description="Draws of the parametric bootstrap (Sauer et al.)."
    )
    indicators: dict[str, list[str]] = Field(
        default_factory=dict,
        description="The indicators linked through each table of `[household_surveys.X.sources]`. Laid over: "
        + "; ".join(f"{sources} = {', '.join(codes)}" for sources, codes in DEFAULT_INDICATORS.items())
        + ".",
    )
    services: dict[str, str] = Field(
        default_factory=dict,
        description="The facility survey's service for a table of sources, where it has none of that name. "
        "Laid over: diarrhoea, ari and fever = sick_child.",
    )
    unmapped_threshold_pct: float = Field(
        default=0.0,
        ge=0,
        le=100,
        description="Flag an unmapped region or source of care above this share of the people in need.",
    )
    max_years_apart: int = Field(
        default=3, ge=0, description="Flag linked surveys whose first years lie further apart than this."
    )
    share_tolerance: float = Field(
        default=0.02,
        ge=0,
        lt=1,
        description="In the `cells` layout, how far rounding may take a sum of shares from 1.",
    )

    def linked_indicators(self, tables: Collection[str]) -> dict[str, list[str]]:
        """The indicators of each table of sources. Where two tables have one, the user's choice wins, then
        the narrower table."""
        linked: dict[str, list[str]] = {table: [] for table in tables}
        taken: set[str] = set()
        defaults = {
            table: codes for table, codes in DEFAULT_INDICATORS.items() if table not in self.indicators
        }
        for table, codes in (self.indicators | defaults).items():
            if table in linked:
                linked[table] = [code for code in codes if code not in taken]
                taken.update(codes)
        return linked

    @property
    def linked_services(self) -> dict[str, str]:
        return DEFAULT_SERVICES | self.services

    @model_validator(mode="after")
    def _one_table_of_sources_each(self) -> Self:
        codes = [code for codes in self.indicators.values() for code in codes]
        if repeated := sorted({code for code in codes if codes.count(code) > 1}):
            raise ValueError(f"indicators lists {', '.join(repeated)} twice: keep one")
        return self


class MeasureSettings(Section):
    """One measure of readiness. Give exactly one key."""

    all: list[str] | None = Field(
        default=None, min_length=1, description="A facility is ready when it has every one of these items."
    )
    items: list[str] | None = Field(
        default=None, min_length=1, description="A score: the share of these items that a facility has."
    )
    domains: list[Annotated[list[str], Field(min_length=1)]] | None = Field(
        default=None,
        min_length=1,
        description="A score that weights items equally within each list, and the lists equally.",
    )

    @property
    def groups(self) -> list[list[str]]:
        return self.domains or [self.all or self.items or []]

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(kind is not None for kind in (self.all, self.items, self.domains)) != 1:
            raise ValueError("give exactly one of all, items and domains")
        if any(len(set(group)) < len(group) for group in self.groups):
            raise ValueError("an item is listed twice")
        return self


class ServiceSettings(Section):
    """One service, such as anc, delivery or sick_child."""

    offered: Condition | None = Field(
        default=None, description="True of the facilities that offer the service. Default: all of them."
    )
    items: dict[str, Condition] = Field(
        default_factory=dict, description="Tracer items. One whose condition is null counts as absent."
    )
    provider_items: dict[str, Condition] = Field(
        default_factory=dict,
        description="Items from the provider file: present where any of the facility's providers meets it.",
    )
    measures: dict[str, MeasureSettings] = Field(
        default_factory=dict,
        description="Measures of readiness. Default: `score`, the share of the items that a facility has.",
    )

    @property
    def item_names(self) -> list[str]:
        return [*self.items, *self.provider_items]

    @property
    def all_measures(self) -> dict[str, MeasureSettings]:
        if self.measures or not self.item_names:
            return self.measures
        return {"score": MeasureSettings(items=self.item_names)}

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if repeated := sorted(self.items.keys() & self.provider_items.keys()):
            raise ValueError(f"{repeated[0]} is in both items and provider_items: keep one")
        for name, measure in self.all_measures.items():
            for item in (item for group in measure.groups for item in group):
                if item not in self.item_names:
                    nearest = nearest_name(item, self.item_names)
                    hint = f" (the nearest is {nearest})" if nearest else ""
                    raise ValueError(f"measure {name} uses {item}, which is not among the items{hint}")
            if name in self.item_names and measure.groups != [[name]]:
                raise ValueError(f"{name} names both an item and a different measure: rename one")
        if reserved := [name for name in (*self.item_names, *self.measures) if name.startswith("offers_")]:
            raise ValueError(f"{reserved[0]}: names that start with offers_ are kept for `offered`")
        return self


class FacilitySurveySettings(Section):
    """How to read one facility survey, named by country and year. An SPA's design has defaults."""

    interviewed: Condition | None = Field(
        default=None,
        description="True of the facilities that took part. Default: those whose weight is not zero.",
    )
    weight: Expression | None = Field(
        default=None, description='The sampling weight; "1" for a census. SPA: facwt or v005.'
    )
    area: Expression | None = Field(
        default=None, description="The region, named by its value labels if it has them. SPA: region or v001."
    )
    regions: dict[str, str] = Field(
        default_factory=dict,
        description="A region's code or label, and the area that it is or lies in. Several may map to one.",
    )
    strata: list[Expression] | None = Field(
        default=None, description="Columns whose combinations are the strata. SPA: region by facility type."
    )
    cluster: Expression | None = Field(
        default=None, description="The first-stage unit, where it is not the facility (sampled districts)."
    )
    stratum_size: Expression | None = Field(
        default=None,
        description="First-stage units on the stratum's frame. Turns on the finite population correction.",
    )
    facility_id: str | None = Field(
        default=None, description="The column that identifies a facility. SPA: facil or v004."
    )
    provider_facility_id: str | None = Field(
        default=None,
        description="The same in the provider file, where it has another name. SPA: facil or w004.",
    )
    types: dict[Annotated[str, AfterValidator(_not_reserved)], Condition] = Field(
        default_factory=dict,
        description="Facility types. A tie between a respondent's sources of care goes to the earlier one.",
    )
    services: dict[str, ServiceSettings] = Field(
        default_factory=dict, description="Each service's items and measures."
    )

"""How routine data are read: the part of `[hmis]` that comes before any check."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StringConstraints

from .section import Section

IndicatorCode = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]*$")]
Names = Annotated[list[str], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)]
BlankReading = Literal["missing", "zero", "zero_if_reported"]


class HmisInputSettings(Section):
    calendar: Literal["gregorian", "ethiopian", "nepali"] | None = Field(
        default=None,
        description="Calendar of periods written in figures, such as 201501. Unset: the one in an ingested "
        "DHIS2 system info, for DHIS2 extracts; else Gregorian.",
    )
    elements: dict[IndicatorCode, Names] = Field(
        default_factory=dict,
        description="The data elements that add up to each indicator, by id, code or name. "
        '"element.combo" takes one category option combo: dtp1 = ["Penta1 doses given.Fixed, <1y"].',
    )
    forms: dict[IndicatorCode, str] = Field(
        default_factory=dict,
        description="The form (a DHIS2 data set's id or name) whose reporting rate applies to an indicator, "
        "where the metadata do not say or name several.",
    )
    blanks: BlankReading = Field(
        default="zero_if_reported",
        description="What a blank count means. missing: always unknown. zero: 0, unless no report came. "
        "zero_if_reported: 0 in a DHIS2 extract where every expected report came and the element does not "
        "store zeros; otherwise unknown.",
    )
    blanks_by_indicator: dict[IndicatorCode, BlankReading] = Field(
        default_factory=dict, description='`blanks` for single indicators: maternal_deaths = "zero".'
    )
    total_units: Names | None = Field(
        default=None,
        description="Units whose figures are totals of other units in the data, where no hierarchy says so. "
        "They are left out. Unset: they are found from the figures and names.",
    )
    total_tolerance: float = Field(
        default=0.5, ge=0, description="The difference up to which a total and the sum of its parts agree."
    )
    superseded_total_share: float = Field(
        default=0.9,
        ge=0,
        le=1,
        description="Where nothing says which parts a total has, it gives way to smaller ones from a later extract "
        "only if they usually reach this share of it.",
    )

"""Settings of the report and the workbook."""

from typing import Literal

from pydantic import Field

from .section import Section


class ReportSettings(Section):
    language: Literal["en", "fr"] = Field(
        default="en", description="Language of report.html and healthcov.xlsx: en (English) or fr (French)."
    )
    note: str = Field(default="", description="A line under the title, such as who issues the report.")
    indicator: str = Field(
        default="dtp3", description="The indicator shown first by area, where it has data."
    )
    findings: int = Field(default=5, ge=1, description="Findings in the opening summary.")
    finding_weight_per_year: float = Field(
        default=0.8, gt=0, le=1, description="A finding's weight is multiplied by this for each year of age."
    )
    finding_weight_per_level: float = Field(
        default=0.3, gt=0, le=1, description="And by this for each level below the nation."
    )
    chart_areas: int = Field(
        default=60, ge=2, description="Most areas in a chart; the deepest level with no more is shown."
    )
    map_areas: int = Field(default=1500, ge=2, description="Most areas in a map.")
    workbook_rows: int = Field(
        default=10_000,
        ge=1,
        le=500_000,
        description="Most rows in a sheet of the workbook for the countries that have areas. Older years and "
        "deeper levels are left off first.",
    )
    workbook_national_rows: int = Field(
        default=3000,
        ge=1,
        le=500_000,
        description="Most rows in a sheet for all the other countries together.",
    )

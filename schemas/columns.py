"""Columns that several tables share."""

from .declaration import Column, in_french

COUNTRY = Column("country", "text", "ISO3 code of the country.")
YEAR = Column(
    "year", "integer", "Calendar year; for a survey, its first year of fieldwork.", minimum=1900, maximum=2150
)
INDICATOR = Column(
    "indicator", "text", "Lower-case code of the indicator, the same in every table (dtp3, anc4)."
)
METHOD = Column("method", "text", "How the figure was made.")
SURVEY_ID = Column("survey_id", "text", "The survey's country and first year of fieldwork (KEN-2022).")
SUBGROUP = Column("subgroup", "text", "all, a wealth quintile (poorest to richest), urban or rural.")

# How an input names a place.
GIVEN_AREA = Column("area", "text", "Name, alias or code of the area; empty for the nation.", default="")
GIVEN_PARENT = Column("parent", "text", "The area above it, where the file says; else empty.", default="")
GIVEN_PLACE = (COUNTRY, GIVEN_AREA, GIVEN_PARENT)

# How a result names a place.
AREA_ID = Column("area_id", "text", "Identifier of the area; the nation's is its ISO3 code.")
AREA = Column("area", "text", "Name of the area.", required=True)
AREA_LEVEL = Column(
    "area_level", "integer", "Depth in the hierarchy; 0 is the nation.", required=True, minimum=0
)
PLACE = (COUNTRY, AREA_ID)
PLACE_AND_YEAR = (COUNTRY, AREA_ID, YEAR)

ESTIMATE = Column("estimate", "number", "The estimate. A share is on the scale 0 to 1; a rate is per 1,000.")
SE = Column("se", "number", "Standard error, in the estimate's unit.", minimum=0)
CI_LOW = Column("ci_low", "number", "Lower limit of the 95% interval.")
CI_HIGH = Column("ci_high", "number", "Upper limit of the 95% interval.")
INTERVAL = (CI_LOW, CI_HIGH)
N = Column("n", "integer", "Unweighted sample size.", minimum=0)
IS_PREFERRED = Column(
    "is_preferred", "boolean", "True on the one row to use among competing methods.", required=True
)
WITHDRAWAL = (
    Column("note", "text", "Why the self-check withdrew the row from the preferred ones; else null."),
    in_french("note"),
)
ESTIMATE_STATUS = Column(
    "status",
    "text",
    "ok; invalid (a limit outside 0 to 1); undefined (no interval); small_sample (25 to 49 cases); "
    "suppressed (under 25, no figures).",
    required=True,
    allowed=("ok", "invalid", "undefined", "small_sample", "suppressed"),
)

SOURCE_ID = Column("source_id", "text", "The source file: the first 12 digits of its SHA-256.")
SOURCE_SHEET = Column("source_sheet", "text", "The sheet that the row came from, in a workbook.")
SOURCE_ROW = Column(
    "source_row", "integer", "The row in the user's file, counted from 1 as an editor shows it."
)
PROVENANCE = (SOURCE_ID, SOURCE_SHEET, SOURCE_ROW)

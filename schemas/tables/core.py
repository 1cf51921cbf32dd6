"""Tables that belong to no one subject: areas, sources and checks."""

from ..columns import (
    AREA,
    AREA_ID,
    AREA_LEVEL,
    COUNTRY,
    GIVEN_AREA,
    GIVEN_PARENT,
    GIVEN_PLACE,
    PLACE,
    SOURCE_ID,
    YEAR,
)
from ..declaration import Column, Table, in_french

CODE = Column("code", "text", "The area's own code, such as a census code or a DHIS2 id.")
VALID_FROM = YEAR.but(name="valid_from", description="First year in which the area exists.")
VALID_TO = YEAR.but(name="valid_to", description="Last year in which the area exists.")
GEOMETRY = Column("geometry", "text", "The boundary, as a GeoJSON geometry in longitude and latitude.")

AREA_DEFINITIONS = Table(
    "area_definitions",
    "input",
    "One row per area and alias that a file defines. `parent` is a name or a code, and empty where the file "
    "does not say. An area named as its country, with no parent, is the nation.",
    key=(
        *GIVEN_PLACE,
        CODE.but(default=""),
        Column("alias", "text", "Another name for the area.", default=""),
    ),
    values=(
        VALID_FROM,
        VALID_TO,
        GEOMETRY,
        Column("is_nation", "boolean", "True for the root of a hierarchy, whatever its name."),
    ),
    keeps_every_row=True,
)

INPUT_TABLE = Column("input_table", "text", "The table whose rows name the area.")

AREA_MENTIONS = Table(
    "area_mentions",
    "input",
    "One row per spelling of an area in a source's rows of another input table.",
    key=(*GIVEN_PLACE, INPUT_TABLE),
    values=(Column("row_count", "integer", "Rows that spell the area so."),),
    keeps_every_row=True,
)

AREA_NAMES = Table(
    "area_names",
    "interim",
    "One row per source, input table and spelling of an area, with the area that it means.",
    key=(COUNTRY, SOURCE_ID, INPUT_TABLE, GIVEN_AREA, GIVEN_PARENT),
    values=(AREA_ID.but(required=True),),
)

LISTED_AREAS = Table(
    "listed_areas",
    "interim",
    "One row per area that the files define or name, with the dates that they give.",
    key=PLACE,
    values=(
        AREA,
        AREA_LEVEL,
        Column("parent_area_id", "text", "The area above; null for the nation."),
        CODE,
        VALID_FROM,
        VALID_TO,
        Column(
            "is_defined", "boolean", "True where a file describes the area; false where data only name it."
        ),
        Column(
            "is_placed",
            "boolean",
            "False for a name that matched nothing in the country's hierarchy. It is kept under the nation, "
            "but may be another file's area under another spelling.",
            required=True,
        ),
    ),
)

MONTH = Column("month", "integer", "The month, 1 to 12.", minimum=1, maximum=12)

AREAS = Table(
    "areas",
    "published",
    "One row per area, from the nation down.",
    key=PLACE,
    values=(
        *LISTED_AREAS.values,
        MONTH.but(
            name="valid_from_month",
            description="Its first month, if the data show it to begin after January.",
        ),
        MONTH.but(
            name="valid_to_month", description="Its last month, if the data show it to end before December."
        ),
        Column(
            "has_inferred_dates",
            "boolean",
            "True where `valid_from` or `valid_to` was inferred from the data; see `area_change` in `checks`.",
            default=False,
        ),
    ),
)

AREA_CHANGES = Table(
    "area_changes",
    "interim",
    "One row per area in each change of borders that the data show, and per area that began to report late.",
    key=(*PLACE, Column("change", "integer", "The change's number in its country.")),
    values=(
        YEAR.but(description="The year of the first month on the new borders.", required=True),
        MONTH.but(required=True),
        Column(
            "role",
            "text",
            "ends; begins; goes_on (it gave or took ground); reports_late (it, or an area in it, was there "
            "before it reported).",
            required=True,
            allowed=("ends", "begins", "goes_on", "reports_late"),
        ),
        Column("weight_before", "number", "Its size in the data before the change; null if it begins."),
        Column("weight_after", "number", "Its size after the change, in the same unit; null if it ends."),
    ),
)

PART_YEARS = Table(
    "part_years",
    "interim",
    "One row per area and year in which it exists for only some months. Its targets are for those months.",
    key=(*PLACE, YEAR),
    values=(Column("months_there", "integer", "How many.", required=True, minimum=1, maximum=11),),
)

BOUNDARIES = Table(
    "boundaries", "published", "One row per area whose boundary was given.", key=PLACE, values=(GEOMETRY,)
)

SOURCES = Table(
    "sources",
    "published",
    "One row per input file behind the release.",
    key=(SOURCE_ID,),
    values=(
        Column("kind", "text", "The layout that the file was read as."),
        Column("file_name", "text", "Name of the file when it was ingested."),
        Column("sha256", "text", "Hash of the file's bytes."),
        Column("row_count", "integer", "Rows loaded from it."),
        Column("ingested_at", "timestamp", "When it was ingested (UTC)."),
        Column("options", "text", "The options given for reading it."),
        Column("notes", "text", "How it was read, and whatever was dropped or assumed, a line each."),
    ),
)

SELF_CHECK = "self_check"
# The one rule of the self-check that compares a release with the one before.
NOTHING_VANISHED = "nothing_vanished"

CHECKS = Table(
    "checks",
    "published",
    "One row per check of the data, and per result that could not be computed.",
    key=(
        *PLACE,
        YEAR,
        Column("check_name", "text", "Which check."),
        Column("subject", "text", "What was checked: a target, an indicator, an input.", default="all"),
        Column("period", "text", "The month (2023-04) or year (2023) checked, or all.", default="all"),
    ),
    values=(
        Column("value", "number", "The figure checked."),
        Column("reference", "number", "What it was compared with."),
        Column("statistic", "number", "The result of the comparison."),
        Column("threshold", "number", "The limit beyond which the statistic is flagged."),
        Column(
            "status",
            "text",
            "pass; flag; missing (an input is lacking); undefined (the check does not apply).",
            required=True,
            allowed=("pass", "flag", "missing", "undefined"),
        ),
        Column("message", "text", "What is wrong and what to do."),
        Column("cause", "text", "A code for the likely cause of a flag, where the check can tell it."),
        Column("coverage_impact_pct", "number", "Points of coverage that the finding can move, for ranking."),
        in_french("message"),
    ),
)

NAME_FINDINGS = Table(
    "name_findings",
    "interim",
    "One row per finding on an area's name or parent, until it is known whether a change of borders explains it.",
    key=(*PLACE, CHECKS.column("check_name"), CHECKS.column("subject")),
    values=tuple(map(CHECKS.column, ("status", "message", "cause"))),
)

CHANGES = Table(
    "changes",
    "published",
    "One row per preferred figure of the nation or its first level that differs from the release before.",
    key=(
        *PLACE,
        YEAR,
        Column("table_name", "text", "The table that holds the figure."),
        Column("subject", "text", "Which figure: the rest of its key, such as births or dtp3."),
    ),
    values=(
        Column("previous_release", "text", "Name of the release before.", required=True),
        Column("before", "number", "The figure then; null if it is new."),
        Column("after", "number", "The figure now; null if it is gone."),
        Column("change_pct", "number", "100 x (after - before) / before."),
    ),
)

TABLES = (
    AREA_DEFINITIONS,
    AREA_MENTIONS,
    AREA_NAMES,
    LISTED_AREAS,
    NAME_FINDINGS,
    AREAS,
    AREA_CHANGES,
    PART_YEARS,
    BOUNDARIES,
    SOURCES,
    CHECKS,
    CHANGES,
)

"""What surveys and other publishers say of coverage."""

from ..columns import ESTIMATE, INDICATOR, PLACE_AND_YEAR, SE, SURVEY_ID, YEAR
from ..declaration import Column, Table

SURVEY_EVIDENCE = Table(
    "survey_evidence",
    "published",
    "One row per survey, area and indicator of coverage, whichever files gave it.",
    key=(*PLACE_AND_YEAR, SURVEY_ID, INDICATOR),
    values=(
        ESTIMATE.but(description="A share from 0 to 1.", required=True, minimum=0, maximum=1),
        SE,
        Column(
            "effective_n",
            "number",
            "The size of a simple random sample that would be as precise.",
            required=True,
            minimum=0,
        ),
        YEAR.but(
            name="reference_year", description="The year in which the service was given.", required=True
        ),
        Column("source", "text", "The survey's programme or name, as the file gives it: DHS, MICS."),
    ),
)

TABLES = (SURVEY_EVIDENCE,)

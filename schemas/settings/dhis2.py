"""What `healthcov pull dhis2` fetches, and from where. Credentials are never settings."""

from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import ConfigDict, Field, StringConstraints, field_validator

from .hmis_inputs import Names
from .section import Section

Month = Annotated[str, StringConstraints(pattern=r"^[12]\d{3}-(0[1-9]|1[0-2])$")]
VariableName = Annotated[str, StringConstraints(pattern=r"^[A-Z_][A-Z0-9_]*$")]


class Dhis2Settings(Section):
    # A password typed here by mistake must not be echoed in the error.
    model_config = ConfigDict(hide_input_in_errors=True)

    url: str | None = Field(
        default=None, description="The server's address, without /api. Unset: nothing is pulled."
    )
    country: str | None = Field(
        default=None,
        description="ISO3 code of its country, also for DHIS2 files that are ingested without --country. "
        "Unset: taken from the root unit's name.",
    )
    elements: Names = Field(
        default_factory=list, description="Data elements to fetch, by id, code or name, beside those mapped."
    )
    data_sets: Names = Field(
        default_factory=list,
        description="Data sets whose reporting rates are fetched, beside those in `[hmis.forms]`. With the "
        "dataValueSets endpoint, their values are fetched.",
    )
    levels: list[Annotated[int, Field(ge=1)]] = Field(
        default=[2], min_length=1, description="Levels of the hierarchy to fetch analytics at; 1 is the root."
    )
    org_units: Names = Field(
        default_factory=list, description="Fetch only within these units, by id, code or name. Empty: all."
    )
    first_month: Month | None = Field(
        default=None, description="First Gregorian month, as 2019-01. Unset: see `years`."
    )
    last_month: Month | None = Field(default=None, description="Last month. Unset: the last that has ended.")
    years: int = Field(
        default=5, ge=1, description="Calendar years to fetch, up to the last month, if no first is given."
    )
    period_type: Literal["weekly", "monthly", "quarterly", "yearly"] = Field(
        default="monthly", description="The periods to fetch. Populations are always fetched by year."
    )
    endpoint: Literal["analytics", "dataValueSets"] = Field(
        default="analytics", description="analytics gives sums by level; dataValueSets the values as entered."
    )
    row_limit: int = Field(default=50_000, ge=1, description="The server's limit on rows in one answer.")
    items_per_request: int = Field(default=50, ge=1, description="Most elements, or units, in one request.")
    page_size: int = Field(default=1000, ge=1, description="Items in a page of metadata.")
    retries: int = Field(default=5, ge=0, description="Further tries after a broken connection or a 5xx.")
    backoff_seconds: float = Field(default=1, ge=0, description="The first wait; each next one is doubled.")
    longest_wait_seconds: float = Field(default=120, ge=0, description="The limit on one wait.")
    timeout_seconds: float = Field(default=120, gt=0, description="How long the server may be silent.")
    resume_hours: float = Field(
        default=48, ge=0, description="How long the answers of a broken pull are kept for the next one."
    )
    allow_http: bool = Field(
        default=False, description="Send credentials unencrypted to an http:// server on another machine."
    )
    token_variable: VariableName = Field(
        default="DHIS2_TOKEN", description="The environment variable that holds a personal access token."
    )
    username_variable: VariableName = Field(
        default="DHIS2_USERNAME", description="The one that holds the user name, where there is no token."
    )
    password_variable: VariableName = Field(
        default="DHIS2_PASSWORD", description="The one that holds the password."
    )

    @field_validator("url")
    @classmethod
    def _is_plain_address(cls, url: str | None) -> str | None:
        if url is None:
            return None
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise ValueError("write the address with its scheme, as https://dhis.example.org")
        if "@" in parts.netloc or parts.query or parts.fragment:
            raise ValueError("give the address alone; credentials belong in the environment")
        return url.rstrip("/").removesuffix("/api")

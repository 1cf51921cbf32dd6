"""The country of a file that has no column for it."""

from ....schemas.settings import Settings
from ...common.countries import country_code
from ..contract import SourceFile


def dhis2_country(file: SourceFile, root_name: str | None = None) -> str:
    """From --country, else the name of the hierarchy's root, else the settings."""
    of_root = country_code(root_name, file.settings) if root_name else None
    if file.country and of_root not in (None, file.country):
        file.note(f"Its root unit is {root_name!r}, but it was read as {file.country}, as --country says.")
    set_country = file.settings.dhis2.country
    if country := file.country or of_root or (set_country and country_code(set_country, file.settings)):
        return country
    raise file.refusal(
        "it does not say which country it is from",
        "Add --country with the ISO3 code, or set country under [dhis2] in healthcov.toml",
    )


def country_setting(settings: Settings) -> object:
    return settings.dhis2.country

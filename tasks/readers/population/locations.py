"""The UN's and WHO's tables list more places than countries."""

import pandas as pd

from ...common.countries import country_code
from ..contract import SourceFile
from ..table import Rows

# The Channel Islands, the parts of the Caribbean Netherlands, and countries that no longer exist.
_TERRITORIES = ("CHI", "830", "BON", "SAB", "STA", "ANT", "530", "SCG", "891", "YUG", "CSK", "SUN")


def with_countries(file: SourceFile, rows: Rows, codes: pd.Series, field: str) -> Rows:
    """The rows of countries, with `country`. A null code is a region's; an unknown one is a fault."""
    codes = codes.mask(codes.isin(_TERRITORIES))
    known = {code: country_code(code, file.settings) for code in codes.dropna().unique()}
    for code in [code for code, country in known.items() if country is None]:
        rows.fault(file, codes == code, field, f"{code!r} is not a known country", "Correct its code")
    if codes.hasnans:
        file.note(f"Left out: {codes.isna().sum():,} rows of regions and other places that have no ISO code.")
    frame = rows.frame.assign(country=codes.map(known).astype("str"))
    return Rows(frame.dropna(subset="country"), rows.sheet, rows.headers)

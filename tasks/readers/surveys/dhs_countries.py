"""The DHS Program's country codes, which open its files' names and `v000`."""

from ...common.countries import country_code

# Those that differ from ISO 3166. The rest are ISO's two letters.
_OWN_CODES = {
    "BT": "BWA",
    "BU": "BDI",
    "DR": "DOM",
    "EK": "GNQ",
    "ES": "SLV",
    "GU": "GTM",
    "IA": "IND",
    "KK": "KAZ",
    "KY": "KGZ",
    "LB": "LBR",
    "MB": "MDA",
    "MD": "MDG",
    "NC": "NIC",
    "NI": "NER",
    "NM": "NAM",
    "OS": "NGA",
    "ZZ": "ZZZ",  # the model datasets
}


def dhs_country(code: str) -> str | None:
    """The ISO3 code for two letters such as IA, or for a value of `v000` such as IA7."""
    letters = code.strip().upper()[:2]
    return _OWN_CODES.get(letters) or (
        country_code(letters) if len(letters) == 2 and letters.isalpha() else None
    )

"""Countries by code, and by name in English and French."""

import gettext
import re
from difflib import get_close_matches
from functools import cache

import pycountry

from ...schemas.settings import Settings
from .text import fold, words_of

# ISO 3166 leaves these codes to its users. DHS's model data are ZZZ, and Kosovo is XKX.
_USER_ASSIGNED = re.compile(r"X[A-Z]{2}|ZZ[A-Z]|AA[A-Z]|Q[M-Z][A-Z]")
_LITTLE_WORDS = {"the", "of", "and", "la", "le", "les", "l", "de", "du", "des", "d", "et"}
_SHORT_FORMS = {"st": "saint", "ste": "sainte", "rep": "republic", "dem": "democratic", "is": "islands"}
_SHORT_FORMS |= {"republique": "republic", "democratique": "democratic"}

# Names that the UN, WHO, the World Bank or common use give, beside ISO's. The first is the one published.
_OTHER_NAMES = {
    "BHS": "Bahamas",
    "BOL": "Bolivia",
    "BRN": "Brunei Darussalam; Brunei",
    "CAF": "Central African Republic; Centrafrique; RCA",
    "CIV": "Côte d'Ivoire; Ivory Coast; RCI",
    "COD": "Democratic Republic of the Congo; DR Congo; DRC; RDC; RD Congo; Congo-Kinshasa; "
    "Congo, Dem. Rep.; Congo DRC",
    "COG": "Congo; Congo-Brazzaville; Congo, Rep.",
    "CPV": "Cabo Verde; Cape Verde; Cap-Vert",
    "CZE": "Czechia; République tchèque",
    "EGY": "Egypt; Egypt, Arab Rep.",
    "FSM": "Micronesia (Federated States of); Micronesia (Fed. States of); Micronesia, Fed. Sts.",
    "GBR": "United Kingdom; UK; Great Britain",
    "GIN": "Guinea; Guinea-Conakry; Guinée-Conakry",
    "HKG": "Hong Kong; China, Hong Kong SAR",
    "IRN": "Iran; Iran, Islamic Rep.",
    "KOR": "Republic of Korea; Corée du Sud",
    "LAO": "Lao People's Democratic Republic; Lao PDR; Laos; République démocratique populaire lao",
    "MAC": "Macao; China, Macao SAR",
    "MKD": "North Macedonia; Macedonia; The former Yugoslav Republic of Macedonia; TFYR Macedonia",
    "MMR": "Myanmar; Burma; Birmanie",
    "NLD": "Netherlands; Netherlands (Kingdom of the)",
    "PRK": "Democratic People's Republic of Korea; DPR Korea; DPRK; Corée du Nord",
    "PSE": "State of Palestine; Palestine; West Bank and Gaza; occupied Palestinian territory; "
    "occupied Palestinian territory, including east Jerusalem",
    "RUS": "Russian Federation; Russia; Russie",
    "SHN": "Saint Helena",
    "SWZ": "Eswatini; Swaziland",
    "SYR": "Syria; Syrie",
    "TLS": "Timor-Leste; East Timor; Timor oriental",
    "TUR": "Türkiye; Turkey; Turquie",
    "TWN": "Taiwan; China, Taiwan Province of China",
    "TZA": "Tanzania; Tanzanie",
    "VAT": "Holy See",
    "VEN": "Venezuela; Venezuela, RB",
    "WLF": "Wallis and Futuna; Wallis and Futuna Islands",
    "XKX": "Kosovo; Kosovo (under UNSC res. 1244)",
}
_OTHER_CODES = {"XK": "XKX", "412": "XKX", "ZZ": "ZZZ"}


def country_code(text: str, settings: Settings | None = None) -> str | None:
    """The ISO3 code for a code (two letters, three, or the UN's number) or a name. `NA` is Namibia."""
    text = re.sub(r"^(\d+)\.0$", r"\1", text)
    code = fold(text).upper() if len(words_of(text)) == 1 else text.upper()
    for own_code, country in (settings.countries if settings else {}).items():
        if code == own_code or (country.name and fold(country.name) == fold(text)):
            return own_code
    if _USER_ASSIGNED.fullmatch(code):
        return code
    return _by_code().get(code.zfill(3) if code.isdigit() else code) or _by_name().get(_name_key(text))


def country_name(iso3: str) -> str:
    """The English name; the code itself for a user-assigned one."""
    return _english_names().get(iso3, iso3)


def nearest_country(text: str) -> str | None:
    """A country whose name is much like this one, for a message that proposes it."""
    matches = get_close_matches(_name_key(text), _by_name(), n=1, cutoff=0.75)
    return _by_name()[matches[0]] if matches else None


def _name_key(name: str) -> str:
    """Word order is ignored, so that `Tanzania, United Republic of` needs no entry of its own."""
    words = (_SHORT_FORMS.get(word, word) for word in words_of(name) if word not in _LITTLE_WORDS)
    return " ".join(sorted(words))


@cache
def _iso_entries() -> list[dict[str, str]]:
    return [dict(country) for country in pycountry.countries]  # pyright: ignore


@cache
def _by_code() -> dict[str, str]:
    kinds = ("alpha_2", "alpha_3", "numeric")
    return {entry[kind]: entry["alpha_3"] for entry in _iso_entries() for kind in kinds} | _OTHER_CODES


@cache
def _english_names() -> dict[str, str]:
    names = {entry["alpha_3"]: entry.get("common_name", entry["name"]) for entry in _iso_entries()}
    return names | {code: others.split("; ")[0] for code, others in _OTHER_NAMES.items()}


@cache
def _by_name() -> dict[str, str]:
    french = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, languages=["fr"], fallback=True)
    names = {
        _name_key(spelling): entry["alpha_3"]
        for kind in ("official_name", "common_name", "name")
        for entry in _iso_entries()
        if kind in entry
        for spelling in (french.gettext(entry[kind]), entry[kind])
    }
    others = {_name_key(name): code for code, listed in _OTHER_NAMES.items() for name in listed.split("; ")}
    return names | others

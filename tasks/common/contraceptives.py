"""The names by which files call contraceptive methods, their groups and the data types."""

from collections.abc import Mapping

from ...schemas.settings.family_planning import EmuSettings
from .text import fold

# Track20's name is first. An implant of unknown brand has no entry: it may last three years or five.
_METHODS = {
    "tubal_ligation": (
        "Tubal Ligation (F)",
        "female sterilization",
        "female sterilisation",
        "Sterilization (F)",
        "BTL",
        "ligature des trompes",
        "stérilisation féminine",
    ),
    "vasectomy": (
        "Vasectomy (M)",
        "male sterilization",
        "male sterilisation",
        "Sterilization (M)",
        "vasectomie",
        "stérilisation masculine",
    ),
    "copper_iud": ("Copper- T 380-A IUD", "copper T", "IUD - 10 yr", "DIU au cuivre"),
    "lng_ius": ("LNG-IUS", "hormonal IUD", "IUD - 5 yr", "Mirena", "DIU hormonal"),
    "implanon": ("Implanon", "Implanon NXT", "Nexplanon", "Implant - 3 yr"),
    "jadelle": ("Jadelle", "Implant - 5 yr"),
    "sino_implant": ("Sino-Implant", "Sino-Implant (II)", "Implant - 4 yr"),
    "dmpa": ("Depo Provera (DMPA)", "Depo Provera", "Depo", "DMPA-IM"),
    "net_en": ("Noristerat (NET-En)", "Noristerat"),
    "sayana_press": ("Sayana Press", "DMPA-SC"),
    "coc": ("Combined Oral (COC)", "combined pill", "combined oral contraceptive", "pilule combinée"),
    "pop": ("Progestin only (POP)", "progestin only pill", "pilule progestative"),
    "other_pill": ("Other OC Pill",),
    "male_condom": ("Male Condom", "Condom (M)", "préservatif masculin"),
    "female_condom": ("Female Condom", "Condom (F)", "préservatif féminin"),
    "lam": ("LAM", "lactational amenorrhoea", "lactational amenorrhea", "MAMA"),
    "sdm": (
        "SDM (Standard Days)",
        "standard days",
        "standard days method",
        "CycleBeads",
        "collier du cycle",
        "MJF",
    ),
    "spermicides": ("Spermicides", "spermicide"),
    "ec": ("EC", "emergency contraception", "emergency pill", "contraception d'urgence", "pilule d'urgence"),
}

# Names of a whole group, each read as its commonest method. Readers say so.
_LOOSE_METHODS = {
    "copper_iud": ("IUD", "IUCD", "DIU"),
    "other_injectable": ("injectable", "injection"),
    "other_pill": ("pill", "OC pill", "oral contraceptive", "pilule"),
    "male_condom": ("condom", "préservatif"),
}

METHOD_GROUPS = {
    "female_sterilization": ("Sterilization (F)", "female sterilisation", "stérilisation féminine"),
    "male_sterilization": ("Sterilization (M)", "male sterilisation", "stérilisation masculine"),
    "iud": ("IUDs", "IUCD", "DIU"),
    "implant": ("implants",),
    "injectable": ("injectables", "injections"),
    "pill": ("OC Pills", "pills", "pilule", "pilules"),
    "male_condom": ("Condom (M)", "male condoms", "condom", "condoms", "préservatif masculin"),
    "female_condom": ("Condom (F)", "female condoms", "préservatif féminin"),
    "emergency": ("EC", "emergency contraception", "contraception d'urgence"),
    "other": ("other modern method", "other modern methods", "autres méthodes modernes"),
}

DATA_TYPES = {
    "clients": (
        "client",
        "commodities to clients",
        "comm.clients",
        "EMU-clients",
        "contraceptive commodities distributed to clients",
        "produits aux clients",
    ),
    "facilities": (
        "facility",
        "commodities to facilities",
        "comm.facilities",
        "EMU-facilities",
        "contraceptive commodities distributed to facilities",
        "produits aux établissements",
    ),
    "visits": ("visit", "FP visits", "visites"),
    "users": ("user", "FP users", "utilisatrices", "utilisateurs"),
}


def method_named(name: str, settings: EmuSettings) -> str | None:
    """The key of `settings.methods` that a name means."""
    aliases = {fold(alias): method for alias, method in settings.method_aliases.items()}
    known = _by_name(_METHODS) | _by_name({method: (method,) for method in settings.methods})
    return aliases.get(fold(name)) or known.get(fold(name))


def method_assumed_for(name: str) -> str | None:
    """The method that stands for a group's name."""
    return _by_name(_LOOSE_METHODS).get(fold(name))


def _by_name(names: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    return {fold(name) + plural: code for plural in ("s", "") for code in names for name in names[code]}

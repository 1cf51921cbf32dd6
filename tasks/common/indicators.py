"""One code for each vaccine dose and service, whatever a file calls it, and the form that it is reported on."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ...schemas.tables.hmis_inputs import HMIS_POPULATION
from .text import fold, words_of

_VACCINES = {
    "dtp": "dtp dpt dtc dtcoq dtpcv dtwp dtap penta pentavalent pentavalente "
    "dtphepbhib dpthepbhib dtchepbhib dtphibhepb dpthibhepb dtchibhepb dtchephib dpthephib",
    "mcv": "mcv measles measlesrubella mr mmr var rr ror rougeole rougeolerubeole",
    "opv": "opv bopv vpo",
    "pol": "pol polio",
    "ipv": "ipv vpi",
    "pcv": "pcv pneumo vpc",
    "rota": "rota rotavirus",
    "hepb": "hepb hepatitisb hepatiteb",
    "hib": "hib",
    "hpv": "hpv vph",
    "rcv": "rcv rubella rubeole",
    "anc": "anc cpn",
}
_SERIES = {spelling: code for code, spellings in _VACCINES.items() for spelling in spellings.split()}
_WHOLE_NAMES = {
    "bcg": "bcg",
    "mcv1": "measles rougeole var mcv",
    "yfv": "yfv yf vaa yellowfever fievrejaune",
    "hepb0": "hepbbd hepbb hepbbirth",
    "rotac": "rotac",
    "anc4": "anc4plus cpn4plus",
    "facility_delivery": "facilitydelivery facilitydeliveries instdelivery instdeliveries "
    "institutionaldelivery institutionaldeliveries accouchementsinstitutionnels",
    "csection": "csection csections caesarean cesarean caesareansection cesareansection caesareansections "
    "cesarienne cesariennes",
}
_NAMED = {spelling: code for code, spellings in _WHOLE_NAMES.items() for spelling in spellings.split()}
_FILLERS = {"dose", "doses", "vaccine", "vaccin", "containing", "visit", "visits", "visite"}
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4", "i": "1", "ii": "2", "iii": "3"}
_ORDINAL_ENDING = re.compile(r"(?<=\d)(st|nd|rd|th|ere|er|re|eme|e)$")


def indicator_code(text: str) -> str | None:
    """`Penta 3`, `DPT3` and `DTPCV3` give `dtp3`. None for a name that is not plainly a known one."""
    if "%" in text:
        return None
    words = [_ORDINALS.get(word) or _ORDINAL_ENDING.sub("", word) for word in words_of(text)]
    name = "".join(word for word in words if word not in _FILLERS)
    if code := _NAMED.get(name) or _NAMED.get(fold(text)):
        return code
    series, dose = name[:-1], name[-1:]
    return f"{_SERIES[series]}{dose}" if series in _SERIES and dose.isdigit() else None


# MCV2 is of an older cohort than MCV1, and IPV2 may be newer in the schedule than its year's IPV1 shows.
_IN_ORDER = re.compile(r"(dtp|hepb|hib|opv|pol|pcv|rota|anc|ipt)([1-9])")


def earlier_doses(codes: Sequence[str]) -> list[tuple[int, int]]:
    """The positions of each dose and of the nearest earlier one of its series, first doses first."""
    doses = sorted(
        (match[1], match[2], at) for at, code in enumerate(codes) if (match := _IN_ORDER.fullmatch(code))
    )
    return [(b[2], a[2]) for a, b in pairwise(doses) if a[0] == b[0]]


# A survey asks about polio drops once, whether a country's counts call them polio or OPV.
SURVEYED_AS = {f"pol{dose}": f"opv{dose}" for dose in (1, 2, 3)}

# The forms of Countdown to 2030's workbook.
_INDICATORS_BY_FORM = {
    "anc": "anc1 anc_1trimester anc4 anc8 ipt1 ipt2 ipt3 ifa90 syphilis_test hiv_test",
    "idelv": "sba facility_delivery facility_live_births csection low_birth_weight pnc_48h stillbirths "
    "stillbirths_fresh stillbirths_macerated maternal_deaths neonatal_deaths",
    "vacc": "bcg dtp1 dtp2 dtp3 mcv1 mcv2 opv1 opv2 opv3 pcv1 pcv2 pcv3 rota1 rota2 ipv1 ipv2 hpv1 hpv2",
    "opd": "opd_total opd_under5",
    "ipd": "ipd_total ipd_under5",
}
STANDARD_FORMS = {code: form for form, codes in _INDICATORS_BY_FORM.items() for code in codes.split()}

POPULATION_MEASURES = tuple(column.name for column in HMIS_POPULATION.values)
# Births are events, so only a whole year's figure is a population; the others describe a moment.
BIRTH_MEASURES = ("live_births", "total_births")
GROWTH = "growth_rate_pct"

_CODES = (*STANDARD_FORMS, *POPULATION_MEASURES, "under5_deaths", "total_deaths", "measles_cases")
_SPELLINGS = {fold(code): code for code in _CODES} | {
    fold(spelling): code
    for code, spellings in {
        "anc1": ("ANC 1st visit",),
        "anc4": ("ANC 4th visit", "ANC 4th or more visits"),
        "facility_delivery": ("Instdelivery", "Instdeliveries"),
        "facility_live_births": ("Instlivebirths",),
        "low_birth_weight": ("Low_BWeight",),
        "stillbirths": ("Stillbirth_total",),
        "stillbirths_fresh": ("Stillbirth_fresh",),
        "stillbirths_macerated": ("Stillbirth_macerated",),
        "total_population": ("Population", "Population total", "Population totale"),
        "under5_population": ("Population_under_5years", "Total population under 5 years"),
        "under1_population": ("Population_under_1year", "Total population under 1 year"),
        "women_15_49": ("Women_15_49_years",),
        GROWTH: ("Pop_growth_rate",),
    }.items()
    for spelling in spellings
}
_DOSES_GIVEN = re.compile(r"\s+(doses\s+)?given$", re.IGNORECASE)
_RATIO_WORDS = re.compile(r"%|\b(coverage|rate|ratio|percent(age)?|proportion|couverture|taux)\b", re.I)


def known_indicator(name: str) -> str | None:
    """The code of an indicator that a data element's name plainly means."""
    name = _DOSES_GIVEN.sub("", spelt_out(name))
    if looks_like_ratio(name):
        return _SPELLINGS.get(fold(name)) if _SPELLINGS.get(fold(name)) == GROWTH else None
    return _SPELLINGS.get(fold(name)) or indicator_code(name)


def spelt_out(name: str) -> str:
    """Age groups differ by a sign alone, which matching and slugs would drop."""
    return re.sub("[>≥]", " over ", re.sub("[<≤]", " under ", name))


def looks_like_ratio(name: str) -> bool:
    return bool(_RATIO_WORDS.search(name.replace("_", " ")))

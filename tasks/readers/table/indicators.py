"""One code for each vaccine dose and service, whatever a file calls it."""

import re

from .words import fold, words_of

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

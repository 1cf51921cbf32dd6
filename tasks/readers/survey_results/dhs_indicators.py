"""The DHS Program's names for our indicators."""

import re

from ...common.indicators import SURVEYED_AS, indicator_code
from ...common.text import fold

# The ends of CH_VACC_C_ and CH_VACS_C_, the two series on doses received at any time before the survey.
_DOSE_IDS = {"BCG": "bcg", "MSL": "mcv1", "MS2": "mcv2", "OP0": "opv0"} | {
    f"{letters}{dose}": f"{series}{dose}"
    for letters, series in {"DP": "dtp", "PT": "dtp", "OP": "opv", "PN": "pcv", "RT": "rota"}.items()
    for dose in (1, 2, 3)
}
_OTHERS = (
    ("anc1", "RH_ANCP_W_SKP", "Antenatal care from a skilled provider"),
    ("anc4", "RH_ANCN_W_N4P", "Antenatal visits for pregnancy: 4+ visits"),
    ("anc8", None, "Antenatal visits for pregnancy: 8+ visits"),
    ("facility_delivery", "RH_DELP_C_DHF", "Place of delivery: Health facility"),
    ("sba", "RH_DELA_C_SKP", "Assistance during delivery from a skilled provider"),
    ("csection", None, "Delivery by cesarean section"),
    ("ipt1", "ML_IPTP_W_SPF", "SP/Fansidar 1+ dose during pregnancy"),
    ("ipt2", "ML_IPTP_W_2SP", "SP/Fansidar 2+ doses during pregnancy"),
    ("ipt3", "ML_IPTP_W_3SP", "SP/Fansidar 3+ doses during pregnancy"),
    ("mcpr_married", "FP_CUSM_W_MOD", "Married women currently using any modern method of contraception"),
    ("mcpr_all", "FP_CUSA_W_MOD", "Current use of any modern method of contraception (all women)"),
    ("unmet_need_married", "FP_NADM_W_UNT", "Unmet need for family planning"),
    ("unmet_need_all", "FP_NADA_W_UNT", "Unmet need for family planning, total (all women)"),
)
_BY_ID = {own_id: code for code, own_id, _ in _OTHERS if own_id} | {
    f"CH_{series}_C_{end}": code for series in ("VACC", "VACS") for end, code in _DOSE_IDS.items()
}
_BY_LABEL = {fold(label): code for code, _, label in _OTHERS}
# Labels recur in other series, for other people. Only in these does a label tell an id that is not listed.
_PLAIN_SERIES = ("CH_VACC_", "CH_VACS_", "RH_ANCN_", "RH_DELA_", "RH_DELP_")
_RECEIVED = re.compile(r"(.+) vaccination received", re.IGNORECASE)

# Doses in the first year of life, under the same labels as those at any age.
FIRST_YEAR_SERIES = "CH_VAC1_"


def code_of(indicator_id: str, label: str) -> str | None:
    """Either may be empty. None for an indicator that is not ours."""
    indicator_id = indicator_id.upper()
    if indicator_id in _BY_ID:
        return _BY_ID[indicator_id]
    if indicator_id and not indicator_id.startswith(_PLAIN_SERIES):
        return None
    if dose := _RECEIVED.fullmatch(label):
        code = indicator_code(dose[1].lower().replace("pneumococcal", "pcv"))
        return code and (SURVEYED_AS | {"pol0": "opv0"}).get(code, code)
    return _BY_LABEL.get(fold(label))


def rank_of(indicator_id: str, label: str) -> tuple[bool, ...]:
    """Among a survey's indicators with one code, the lowest is read. DPT counts pentavalent doses too."""
    indicator_id = indicator_id.upper()
    is_pentavalent = "_C_PT" in indicator_id or fold(label).startswith("penta")
    return indicator_id not in _BY_ID, is_pentavalent, indicator_id.startswith("CH_VACS_")

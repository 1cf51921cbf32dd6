import datetime as dt

import pytest

from healthcov.schemas.settings.loading import settings_from
from healthcov.tasks.common.countries import country_code, country_name
from healthcov.tasks.common.indicators import indicator_code
from healthcov.tasks.common.periods import period_code
from healthcov.tasks.readers.population.fields import age_group_code

COUNTRIES = {
    "NAM": ["NA", "nam", "Namibie", "516"],
    "CIV": ["Côte d’Ivoire", "COTE D'IVOIRE", "Ivory Coast"],
    "COD": ["République démocratique du Congo", "Congo, Dem. Rep.", "DRC"],
    "COG": ["Congo", "République du Congo"],
    "NER": ["Niger"],
    "NGA": ["Nigéria"],
    "GNB": ["Guinée-Bissau"],
    "TZA": ["United Republic of Tanzania", "Tanzanie"],
    "TCD": ["Tchad"],
    "XKX": ["Kosovo", "412"],
    "ZZZ": ["ZZZ"],
    "XEX": ["xex"],
    None: ["Kenia", "ABC", "Africa", "900", ""],
}
INDICATORS = {
    "dtp3": ["Penta3", "PENTA 3", "DPT3", "DTPCV3", "DTC-HepB-Hib 3", "Pentavalent 3rd dose"],
    "mcv1": ["Measles", "MR1", "VAR 1", "Rougeole 1ère dose"],
    "anc4": ["CPN4", "ANC 4+"],
    "pol3": ["POL3"],
    None: ["Penta", "DTP3 coverage", "Penta 3 (%)", "Measles cases", "dtp13"],
}
PERIODS = {
    "2023-04": ["202304", "4/2023", "Apr-23", "avril 2023", "avr.-23", "13/04/2023", "4/13/2023", "45017",
                "2023-04-01 00:00:00", "1er avril 2023", dt.date(2023, 4, 1)],
    "2023-08": ["Août 2023"],
    "2023": [2023.0],
    "2023-Q2": ["2023Q2", "T2 2023"],
    "2023-W05": ["2023W5"],
    None: ["01/04/2023", "2023-13", "2023April", "23-Apr", 2023.1, "2023Q5"],
}  # fmt: skip
AGES = {
    "0": ["<1", "Less than 1 Year", "moins d'un an"],
    "0-4": ["00-04", "Under 5", "0 à 4 ans"],
    "1-4": ["1–4", "4-Jan", "2024-01-04", "2024-04-01"],
    "10-14": ["Oct-14", "2014-10-01"],
    "80+": ["80 and over", "80 ans et plus", ">=80"],
    "unknown": ["not stated", "ND"],
    None: ["9-5", "adults", ">80", "<=4", "1.5", "6 months"],
}


@pytest.mark.parametrize(
    ("code_of", "spellings"),
    [(country_code, COUNTRIES), (indicator_code, INDICATORS), (period_code, PERIODS), (age_group_code, AGES)],
)
def test_spellings_give_one_code(code_of, spellings):
    expected = {text: code for code, texts in spellings.items() for text in texts}
    assert {text: code_of(text) for text in expected} == expected


def test_countries_named_in_the_settings():
    settings = settings_from({"countries": {"KRI": {"name": "Kristonia"}}})
    assert [country_code(text, settings) for text in ("KRISTONIA", "kri")] == ["KRI", "KRI"]
    assert [country_name(code) for code in ("TZA", "XEX")] == ["Tanzania", "XEX"]

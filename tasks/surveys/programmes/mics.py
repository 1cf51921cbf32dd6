"""UNICEF's Multiple Indicator Cluster Surveys, round 6, after its tabulation syntax.

Yes is 1 and no is 2. An answer of several is a column that holds the option's letter, or a blank.
"""

from . import contraception
from .rules import (
    CLUSTER,
    INTERVIEWED,
    REGION,
    STRATUM,
    URBAN,
    WEALTH,
    WEIGHT,
    Definition,
    Programme,
    Question,
    Rule,
    first_of,
    strata_expression,
)

MODERN_METHODS = "ABCDEFGHIJK"  # sterilisation to lactational amenorrhoea; L and M are traditional
PROVIDERS = "ABCDEFGHIJLMNOW"  # public and private medical, without K, the pharmacy
ON_CARD = "({day} between 1 and 31 or {day} in (44, 66, 97, 98, 99))"  # 44 is a tick, 66 the mother's word


def _any_letter(question: str, letters: str) -> Rule:
    """Countries drop the options that they do not have, so none of the columns is needed for itself."""
    chosen = " or ".join(f"trim({question}{letter.lower()}) = '{letter}'" for letter in letters)
    return Rule(f"coalesce({chosen}, false)", needs=())


def _dose(names: tuple[str, ...], recalled: str, asked: str) -> tuple[Rule, ...]:
    """By card or recall. Where recall was not asked, a child without a card has no answer."""
    cards = {f"im6{name}d": ON_CARD.format(day=f"im6{name}d") for name in names}
    return (
        *(
            Rule(f"coalesce({card} or ({recalled}), false)", needs=(day, asked))
            for day, card in cards.items()
        ),
        *(Rule(card, note=f"It has no {asked}, so {day} counts cards alone.") for day, card in cards.items()),
    )


def _month(year: str, month: str) -> str:
    return f"12 * ({year} - 1900) + {month}"


_DESIGN = {
    CLUSTER: first_of("hh1", "psu"),
    STRATUM: (
        Rule("stratum"),
        Rule(strata_expression(["hh7", "hh6"]), note="It has no strata, so region by residence stands in."),
        Rule("hh7", note="It has no strata, so the regions stand in."),
    ),
    REGION: first_of("hh7"),
    URBAN: first_of("case hh6 when 1 then true when 2 then false end"),
    WEALTH: first_of("windex5"),
}
_MOTHER = {
    WEIGHT: first_of("wmweight"),
    "interview_cmc": first_of("wdoi", _month("wm6y", "wm6m")),
    "fieldwork_cmc": first_of(_month("wm6y", "wm6m")),
    "interview_day": first_of("wm6d"),
}
_HOUSEHOLD = {
    INTERVIEWED: first_of("hh46 = 1"),
    WEIGHT: first_of("hhweight"),
    "interview_cmc": first_of(_month("hh5y", "hh5m")),
    "interview_day": first_of("hh5d"),
}

_WOMEN = {
    INTERVIEWED: first_of("wm17 = 1"),
    **_MOTHER,
    "birth_cmc": first_of("wdob"),
    "age_months": first_of("interview_cmc - wdoblc"),
    "had_skilled_anc": (_any_letter("mn3", "ABC"),),
    "is_in_union": first_of("coalesce(mstatus = 1, false)", "coalesce(ma1 in (1, 2), false)"),
    "is_sexually_active": first_of("coalesce((sb2u = 1 and sb2n <= 30) or (sb2u = 2 and sb2n <= 4), false)"),
    "uses_any": (Rule("case when cp1 = 1 then false else cp2 = 1 end", needs=("cp2",)),),
    "names_modern_method": (_any_letter("cp4", MODERN_METHODS),),
    "uses_modern": first_of("case when uses_any is not null then uses_any and names_modern_method end"),
    "is_pregnant_or_postpartum": first_of("cp1 = 1 or (cm17 = 1 and mn35 = 2)"),
    "was_unplanned": first_of("case when cp1 = 1 then un2 = 2 else db2 = 2 end"),
    "cannot_conceive": (_any_letter("un12", "BCDE"),),
    "is_infecund": (
        Rule(
            """cannot_conceive or un7 = 3 or un8n = 94 or un14n in (93, 94, 95)
            or (un14n < 90 and ((un14u = 3 and un14n >= 6) or un14u = 4))
            or (is_in_union and ma7 = 1 and cp3 = 2 and coalesce(age_months, 60) >= 60
                and coalesce(interview_cmc - wdom, 12 * (wb4 - ma11)) >= 60)""",
            needs=("un7", "un14u", "un14n"),
        ),
    ),
    "wants_no_birth_soon": (
        Rule(
            """un7 in (2, 8) or un8n in (95, 98)
            or (un8n <= 90 and ((un8u = 1 and un8n >= 24) or (un8u = 2 and un8n >= 2)))""",
            needs=("un7", "un8u", "un8n"),
        ),
    ),
    "has_unmet_need": (contraception.UNMET_NEED,),
    "has_need": (contraception.ANY_NEED,),
}

_DTP, _MEASLES = ("penta", "dtp", "dpt", "d"), ("m", "mr", "mmr", "n")
_CHILDREN = {
    INTERVIEWED: first_of("uf17 = 1"),
    WEIGHT: first_of("chweight"),
    "interview_cmc": first_of(_month("uf7y", "uf7m"), "cdoi"),
    "interview_day": first_of("uf7d"),
    "age_months": first_of("cage"),
    "had_bcg": _dose(("b", "bcg"), "im14 = 1", "im14"),
    "had_dtp1": _dose(tuple(f"{name}1" for name in _DTP), "im20 = 1", "im20"),
    "had_dtp3": _dose(tuple(f"{name}3" for name in _DTP), "im20 = 1 and im21 between 3 and 7", "im21"),
    "had_mcv1": _dose((*(f"{name}1" for name in _MEASLES), *_MEASLES), "im26 = 1", "im26"),
    "had_mcv2": _dose(tuple(f"{name}2" for name in _MEASLES), "im26 = 1 and im26a between 2 and 7", "im26a"),
    "has_ari": first_of("ca16 = 1 and ca17 = 1 and ca18 in (1, 3)"),
    "had_diarrhoea_care": (_any_letter("ca6", PROVIDERS),),
    "had_fever_care": (_any_letter("ca21", PROVIDERS),),
}


def _last_birth(numerator: str, answered: str) -> tuple[Definition, ...]:
    return (Definition("women", "cm17 = 1", numerator, answered, (0, 24)),)


def _vaccine(code: str, first_month: int = 12) -> tuple[Definition, ...]:
    denominator = f"age_months between {first_month} and {first_month + 11}"
    months = (first_month, first_month + 12)
    return (Definition("children", denominator, f"had_{code}", f"had_{code} is not null", months),)


_ANC_ASKED, _PLACE_ASKED = "coalesce(mn2, mn5) is not null", "coalesce(mn20, mn21) is not null"

MICS = Programme(
    "mics",
    file_names={
        "women": "wm.sav",
        "children": "ch.sav",
        "births": "bh.sav",
        "members": "hl.sav",
        "households": "hh.sav",
        "men": "mn.sav",
    },
    columns={
        "all": _DESIGN,
        "women": _WOMEN,
        "children": _CHILDREN,
        "births": {
            **_MOTHER,
            "birth_cmc": first_of("bh4c"),
            "mother_birth_cmc": first_of("wdob"),
            "age_months": first_of("interview_cmc - bh4c"),
            "death_age_months": (Rule("case when bh5 = 2 then bh9c end", needs=("bh5",)),),
        },
        "members": {
            **_HOUSEHOLD,
            "is_de_facto": first_of("true"),  # MICS lists usual members only
            "is_female": first_of("hl4 = 2"),
            "age_years": first_of("hl6"),
        },
        "households": _HOUSEHOLD,
        # No built-in indicator uses these, but they come in the same download.
        "children_5_17": {WEIGHT: first_of("fsweight"), "interview_cmc": first_of(_month("fs7y", "fs7m"))},
        "nets": _HOUSEHOLD,
        "siblings": _MOTHER,
        "daughters": _MOTHER,
        "men": {
            INTERVIEWED: first_of("mwm17 = 1"),
            WEIGHT: first_of("mnweight"),
            "interview_cmc": first_of(_month("mwm6y", "mwm6m"), "mwdoi"),
        },
    },
    indicators={
        "anc1": _last_birth("mn2 = 1", _ANC_ASKED),
        "anc4": _last_birth("mn5 between 4 and 90", _ANC_ASKED),
        "anc8": _last_birth("mn5 between 8 and 90", _ANC_ASKED),
        "anc1_skilled": _last_birth("had_skilled_anc", _ANC_ASKED),
        "facility_delivery": _last_birth("mn20 between 20 and 39 or mn20 = 76", _PLACE_ASKED),
        "csection": _last_birth("mn21 = 1", _PLACE_ASKED),
        **{code: _vaccine(code) for code in ("bcg", "dtp1", "dtp3", "mcv1")},
        "mcv2": _vaccine("mcv2", first_month=24),
        "diarrhoea_care": (Definition("children", "ca1 = 1", "had_diarrhoea_care"),),
        "ari_care": (Definition("children", "has_ari", "had_fever_care"),),
        "fever_care": (Definition("children", "ca14 = 1", "had_fever_care"),),
        **contraception.INDICATORS,
    },
    questions={
        "delivery": Question("mn20"),
        "diarrhoea": Question("ca6[a-x]", "{column} = '{letter}'"),
        "fever": Question("ca21[a-x]", "{column} = '{letter}'"),
    },
)

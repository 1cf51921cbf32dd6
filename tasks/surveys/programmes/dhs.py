"""The Demographic and Health Surveys, phases 5 to 8, after the DHS Program's own indicator code.

Columns have the names of the KR recode. `Programme.spelling` finds them in the others.
"""

from . import contraception
from .rules import (
    CLUSTER,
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

_DESIGN = {
    WEIGHT: first_of("v005 / 1000000"),
    CLUSTER: first_of("v021", "v001"),
    STRATUM: (
        Rule("nullif(v022, 0)"),
        Rule("nullif(v023, 0)", note="It has no v022, so the strata are v023. Set `strata` if they are not."),
        Rule(strata_expression(["v024", "v025"]), note="It has no strata, so region by residence stands in."),
    ),
    REGION: first_of("v024"),
    URBAN: first_of("case v025 when 1 then true when 2 then false end"),
    WEALTH: first_of("v190"),
    "interview_cmc": first_of("v008"),
    "interview_day": first_of("v016"),
    "is_ever_married_sample": first_of("v020 = 1"),
}
_AGE = first_of("coalesce(b19, v008 - b3)", "b19", "v008 - b3")
_PHASE = (Rule("8", needs=("m80",)), Rule("try_cast(substr(v000, 3, 1) as integer)"), Rule("0"))

_BIRTHS = {
    "age_months": _AGE,
    "phase": _PHASE,
    "is_latest_birth": first_of("bidx = 1", "midx = 1"),
    "birth_cmc": first_of("b3"),
    "mother_birth_cmc": first_of("v011"),
    "death_age_months": first_of("b7"),
    "has_ari": (
        Rule("h31b = 1 and h31c in (1, 3)"),
        Rule("h31b = 1", note="It has no h31c, so ARI is rapid breathing of any cause."),
    ),
}

_WOMEN = {
    "age_months": _AGE,
    "birth_cmc": first_of("v011"),
    "all_women_factor": first_of("awfactt / 100"),
    "all_women_factor_region": first_of("awfactr / 100"),
    "all_women_factor_residence": first_of("awfactu / 100"),
    "all_women_factor_wealth": first_of("awfactw / 100"),
    "is_in_union": first_of("coalesce(v502 = 1, false)"),
    "is_sexually_active": first_of("coalesce(v528 between 0 and 30, false)"),
    "uses_any": first_of("v313 in (1, 2, 3)"),
    "uses_modern": first_of("v313 = 3"),
    # For the older surveys, which lack v626a.
    "months_since_period": first_of(
        """case when v215 between 100 and 190 then floor((v215 - 100) / 30)
        when v215 between 200 and 290 then floor((v215 - 200) / 4.3)
        when v215 between 300 and 390 then v215 - 300
        when v215 between 400 and 490 then 12 * (v215 - 400) end"""
    ),
    "is_amenorrhoeic": first_of(
        """coalesce(v213 = 1 or m6 = 96 or (coalesce(m6, 99) in (97, 99) and v008 - b3 < 60
        and (months_since_period > v008 - b3 or v215 = 995)), false)"""
    ),
    "is_pregnant_or_postpartum": first_of("v213 = 1 or (is_amenorrhoeic and v008 - b3 < 24)"),
    "was_unplanned": first_of("(case when v213 = 1 then v225 else m10 end) in (2, 3)"),
    "has_never_used": first_of("v302 = 0", "v302a = 0", "v361 = 4"),
    "years_since_union": first_of("v512", "v012 - v511"),
    "is_infecund": (
        Rule(
            """v605 = 7 or v3a08d = 1 or v215 in (993, 994)
            or (months_since_period >= 6 and not is_amenorrhoeic)
            or (coalesce(v008 - b3, 60) >= 60
                and (v215 in (995, 996) or (is_in_union and years_since_union >= 5 and has_never_used)))""",
            needs=("v605", "v215", "b3", "is_amenorrhoeic", "years_since_union", "has_never_used"),
        ),
    ),
    "wants_no_birth_soon": first_of("v605 between 2 and 5"),
    "has_unmet_need": (Rule("v626a in (1, 2)"), contraception.UNMET_NEED),
    "has_need": (Rule("v626a between 1 and 4"), contraception.ANY_NEED),
}

_BY_PREGNANCY = ("m80 is not null", "survey_indicator.by_pregnancy")


def _antenatal(numerator: str, months: int) -> tuple[Definition, ...]:
    """Of women, for their most recent live birth."""
    recent, rest = f"age_months < {months}", (numerator, "coalesce(m14, m2a) is not null", (0, months))
    return (
        Definition("pregnancies", f"m80 = 1 and {recent}", *rest),
        Definition("women", recent, *rest, unless=_BY_PREGNANCY),
        Definition("children", f"is_latest_birth and {recent}", *rest),
        Definition("births", f"is_latest_birth and {recent}", *rest),
    )


def _delivery(numerator: str, answered: str, months: int) -> tuple[Definition, ...]:
    """Of all live births."""
    recent, rest = f"age_months < {months}", (numerator, answered, (0, months))
    return (
        Definition("pregnancies", f"m80 in (1, 2) and {recent}", *rest),
        Definition("children", recent, *rest),
        Definition("births", recent, *rest),
    )


def _vaccine(numerator: str, column: str, first_month: int = 12) -> tuple[Definition, ...]:
    months = (first_month, first_month + 12)
    denominator = f"b5 = 1 and age_months between {first_month} and {first_month + 11}"
    return tuple(
        Definition(part, denominator, numerator, f"{column} is not null", months)
        for part in ("children", "births")
    )


def _care(ill: str, column: str) -> tuple[Definition, ...]:
    denominator = f"b5 = 1 and age_months < 60 and {ill}"
    return tuple(
        Definition(part, denominator, f"{column} = 1", f"{column} is not null")
        for part in ("children", "births")
    )


def _maternal(suffix: str, months: int) -> dict[str, tuple[Definition, ...]]:
    facility = "m15 between 20 and 39 or (phase >= 8 and m15 between 40 and 49)"
    return {
        f"anc1{suffix}": _antenatal("m14 between 1 and 90 or m14 = 98", months),
        f"anc4{suffix}": _antenatal("m14 between 4 and 90", months),
        f"anc8{suffix}": _antenatal("m14 between 8 and 90", months),
        f"anc1_skilled{suffix}": _antenatal("m2a = 1 or m2b = 1 or m2c = 1", months),
        f"facility_delivery{suffix}": _delivery(facility, "m15 is not null", months),
        # Some surveys do not put the question after a birth at home.
        f"csection{suffix}": _delivery("m17 = 1", "m17 is not null or m15 < 20", months),
    }


_DTP_DOSES = [f"{column} between 1 and 3" for column in ("h3", "h5", "h7")]

DHS = Programme(
    "dhs",
    file_names={
        "women": "IR",
        "children": "KR",
        "births": "BR",
        "pregnancies": "NR",
        "members": "PR",
        "households": "HR",
        "men": "MR",
    },
    columns={
        "all": _DESIGN,
        "women": _WOMEN,
        "children": _BIRTHS,
        "births": _BIRTHS,
        "pregnancies": {"age_months": first_of("p19", "v008 - p3", "b19"), "phase": first_of("8")},
        "members": {
            "is_de_facto": first_of("hv103 = 1"),
            "is_female": first_of("hv104 = 2"),
            "age_years": first_of("hv105"),
        },
    },
    indicators={
        **_maternal("", 24),
        **_maternal("_5y", 60),
        "bcg": _vaccine("h2 between 1 and 3", "h2"),
        # Doses are counted, so a gap in the record moves the later ones down.
        "dtp1": _vaccine(" or ".join(_DTP_DOSES), "h3"),
        "dtp3": _vaccine(" and ".join(_DTP_DOSES), "h7"),
        "mcv1": _vaccine("h9 between 1 and 3", "h9"),
        "mcv2": _vaccine("h9a between 1 and 3", "h9a", first_month=24),
        "diarrhoea_care": _care("h11 in (1, 2)", "h12z"),
        "ari_care": _care("has_ari", "h32z"),
        "fever_care": _care("h22 = 1", "h32z"),
        **contraception.INDICATORS,
    },
    questions={
        "anc": Question("m57[a-x](_1)?", "{column} = 1"),
        "delivery": Question("m15"),
        "diarrhoea": Question("h12[a-x]", "{column} = 1"),
        "fever": Question("h32[a-x]", "{column} = 1"),
    },
)

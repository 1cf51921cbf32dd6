"""Contraceptive use and need, from columns that each programme calculates for its women."""

from .rules import Definition, Rule

# The revised definition of unmet need (Bradley et al. 2012), as the DHS Program's FP_NEED.do applies it.
UNMET_NEED = Rule(
    """case when uses_any then false
    when is_pregnant_or_postpartum then coalesce(was_unplanned, false)
    when not is_in_union and not is_sexually_active then false
    when not is_in_union and is_sexually_active is null then null
    when is_infecund then false
    when uses_any is not null then coalesce(wants_no_birth_soon, false) end""",
    needs=("uses_any", "is_in_union", "is_pregnant_or_postpartum", "is_infecund", "wants_no_birth_soon"),
    note="Unmet need is not in the file, and was derived by the revised definition of 2012.",
)
ANY_NEED = Rule("uses_any or has_unmet_need")

_EVER_MARRIED = ("is_ever_married_sample", "survey_indicator.ever_married")
_WOMEN = {
    "all": "true",
    "married": "is_in_union",
    "unmarried": "not is_in_union",
    "unmarried_active": "not is_in_union and is_sexually_active",
}
_USE_ASKED, _NEED_ASKED = "uses_any is not null", "has_unmet_need is not null"
_SHARES = {
    "mcpr": ("uses_modern", "uses_modern is not null"),
    "cpr": ("uses_any", _USE_ASKED),
    "traditional_use": ("uses_any and not uses_modern", _USE_ASKED),
    "unmet_need": ("has_unmet_need", _NEED_ASKED),
    "unmet_need_modern": ("has_unmet_need or (uses_any and not uses_modern)", _NEED_ASKED),
}


def _among(women: str, denominator: str, numerator: str, answered: str) -> tuple[Definition, ...]:
    unless = None if women == "married" else _EVER_MARRIED
    return (Definition("women", denominator, numerator, answered, unless=unless),)


INDICATORS = {
    **{
        f"{share}_{women}": _among(women, denominator, numerator, answered)
        for share, (numerator, answered) in _SHARES.items()
        for women, denominator in _WOMEN.items()
        if women != "unmarried_active" or share in ("mcpr", "unmet_need")
    },
    **{
        f"demand_satisfied_{women}": _among(women, f"{_WOMEN[women]} and has_need", "uses_modern", _USE_ASKED)
        for women in ("married", "all")
    },
    "in_union": _among("all", "true", "is_in_union", "is_in_union is not null"),
}

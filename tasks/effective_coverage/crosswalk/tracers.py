"""The usual items of readiness under an SPA's questionnaire names, for the draft of the crosswalk.

The variables and codes are those of the DHS Program's effective coverage analysis (Readiness.do). Nothing is
computed from them until a person has put them in the settings.
"""

from dataclasses import dataclass, field

from ....schemas.conditions import columns_of


@dataclass(frozen=True)
class TracerService:
    """An item is present where any of its conditions holds. Those that a file cannot answer are left out."""

    offered: str
    items: dict[str, tuple[str, ...]] = field(default_factory=dict)
    provider_items: dict[str, tuple[str, ...]] = field(default_factory=dict)
    domains: tuple[tuple[str, ...], ...] = ()


def _working(question: str, line: str) -> str:
    return f"{question}a_{line} = 1 and {question}b_{line} = 1"


SERVICES = {
    "anc": TracerService(
        offered="q102_05 = 1",
        items={
            "guidelines": ("q1410 = 1", "q1412 = 1"),
            "training": ("anc_train = 1",),
            "bp_apparatus": (
                _working("q1421", "1"),
                f"{_working('q1421', '2')} and {_working('q1421', '3')}",
            ),
            "haemoglobin": ("q1406_4 = 1",),
            "urine_protein": ("q1406_2 = 1", "q837b_1 = 1"),
            "iron_folic": (
                "q1422_3 = 1",
                "q1422_1 = 1 and q1422_2 = 1",
                "q906_04 = 1",
                "q906_02 = 1 and q906_03 = 1",
            ),
            "tetanus_toxoid": ("q1422_5 = 1", "q906_08 = 1"),
        },
        provider_items={"training": tuple(f"p502_{topic} = 1" for topic in range(1, 6))},
        domains=(
            ("guidelines", "training"),
            ("bp_apparatus",),
            ("haemoglobin", "urine_protein"),
            ("iron_folic", "tetanus_toxoid"),
        ),
    ),
    "delivery": TracerService(offered="q102_07 = 1"),
    "sick_child": TracerService(
        offered="q102_03 = 1",
        items={
            "guidelines": ("q1205 = 1",),
            "scale": (_working("q1210", "01"), _working("q1210", "02")),
            "thermometer": (_working("q1210", "03"),),
            "stethoscope": (_working("q1210", "04"),),
            "timer": (_working("q1210", "05"),),
            "amoxicillin": ("q901_02 = 1",),
            "ors_or_zinc": ("q906_09 = 1", "q906_11 = 1"),
        },
        provider_items={"training": ("p304_02 = 1",)},
        domains=(
            ("guidelines", "training"),
            ("scale", "thermometer", "stethoscope", "timer"),
            ("amoxicillin", "ors_or_zinc"),
        ),
    ),
}


def tracer_columns() -> frozenset[str]:
    return columns_of(
        condition
        for service in SERVICES.values()
        for conditions in ((service.offered,), *service.items.values(), *service.provider_items.values())
        for condition in conditions
    )

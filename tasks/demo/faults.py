"""The faults planted in the demo's files, each with the check that should find it."""

from dataclasses import dataclass

from .geography import COUNTRY_NAME


@dataclass(frozen=True)
class PlantedFault:
    description: str
    area: str
    year: int
    check_name: str
    subject: str
    months: tuple[int, ...] = ()


FROZEN_TARGET = PlantedFault(
    "The programme kept its targets of 2015 for three more years.",
    COUNTRY_NAME,
    2018,
    "wpp_comparison",
    "births",
)
REBASED_TARGET = PlantedFault(
    "The targets jumped when they were rebased on the new census.",
    COUNTRY_NAME,
    2019,
    "growth_rate",
    "births",
)
MISSING_DOSES = PlantedFault("Measles doses were not reported.", COUNTRY_NAME, 2016, "missing_value", "mcv1")
OWN_MEASLES_TARGET = PlantedFault(
    "Measles had a target of its own.", COUNTRY_NAME, 2021, "target_consistency", "non_bcg"
)
ONE_TARGET_FOR_ALL = PlantedFault(
    "Births stood in for surviving infants.", COUNTRY_NAME, 2022, "implied_imr", "dtp3"
)
DISTRICT_COUNTED_TWICE = PlantedFault(
    "The targets of Kaluma district were entered twice over.", "Northern", 2024, "subnational_sum", "births"
)
EXTRA_DIGIT = PlantedFault(
    "One month's count was typed with an extra zero.", "Ndoli", 2025, "hmis_outlier", "dtp3", months=(4,)
)
REPORTING_COLLAPSE = PlantedFault(
    "Most facilities sent no report for half a year.",
    "Gorwe",
    2024,
    "hmis_reporting_completeness",
    "dtp3",
    months=(4, 5, 6, 7, 8, 9),
)
BLANK_MONTHS = PlantedFault(
    "Three months were left blank.", "Elowa", 2023, "hmis_missing_values", "anc1", months=(6, 7, 8)
)
POPULATION_BREAK = PlantedFault(
    "The HMIS took up the new census only four years after it.",
    COUNTRY_NAME,
    2022,
    "hmis_population_break",
    "total_population",
)

PLANTED_FAULTS = (
    FROZEN_TARGET,
    REBASED_TARGET,
    MISSING_DOSES,
    OWN_MEASLES_TARGET,
    ONE_TARGET_FOR_ALL,
    DISTRICT_COUNTED_TWICE,
    EXTRA_DIGIT,
    REPORTING_COLLAPSE,
    BLANK_MONTHS,
    POPULATION_BREAK,
)

"""Which denominator is preferred."""

# Where the preferred denominator cannot measure an indicator, the first of these that can is preferred.
FALLBACK_ORDER = [
    *("combined", "crvs", "projection", "census", "survey_cbr", "abbreviated_projection", "wpp"),
    *("prorated_under5", "prorated_population", "prorated_bcg", "hmis", "dtp1", "anc1", "reported"),
]

# These follow counts of services, so they cannot measure the coverage of the service that they were made from.
MADE_FROM_SERVICES = ("combined", "anc1", "dtp1", "prorated_bcg")

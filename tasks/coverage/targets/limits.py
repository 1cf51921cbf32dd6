"""The interval of a figure that services have a say in, which holds both readings where nothing tells them apart."""

import numpy as np
import pandas as pd

from ....schemas.settings.hmis import HmisSettings
from .preference import BY_BCG


def combined_sd(level: pd.DataFrame, shared_sd: pd.Series, settings: HmisSettings) -> pd.Series:
    """The SD of the logarithm of `combined`. `shared_sd` is that of the figure that the area has a share of."""
    weight, widening = level["services_weight"], settings.interval_widening
    # A census's own interval is fitted to later counts, and knows of the area's size.
    of_census = (level["census_total_sd"] ** 2 - shared_sd**2).clip(lower=0) ** 0.5
    of_population = of_census.where(of_census > 0, widening * level["population_error"]).fillna(0)
    of_services = (widening * level["service_error"]).fillna(0)
    variance = ((1 - weight) * of_population) ** 2 + (weight * of_services) ** 2
    # A guess is no surer for being made from several kinds of evidence.
    return (shared_sd**2 + variance.clip(lower=level["guess_sd"] ** 2)) ** 0.5


def with_both_readings(level: pd.DataFrame, shared_sd: pd.Series, settings: HmisSettings) -> pd.DataFrame:
    """Adds `low` and `high`, the limits of `combined` as multiples of it, and its `doubt`:

    short        services are well under population figures that are too old or too crude to be believed
    unchecked    there are no population figures, so any area may be underserved
    unsized      nothing tells the area's size, and it is taken for a typical sibling
    """
    z = settings.interval_z
    spread = np.exp(z * level["combined_sd"])
    # A facility's share is one of clients, and a survey has measured how many were served.
    is_open = (level["is_territory"] | level["has_figure"]) & ~level["is_surveyed"].eq(True)
    is_open &= ~level["is_guessed"]
    is_recent = (
        level["service_year"].fillna(level["year"]) - level["children_year"]
    ) <= settings.recent_census_years
    served = level["by_services"] / level["by_population"]
    is_short = is_open & ~is_recent & (100 * (1 - served) > settings.service_shortfall_pct)
    is_unchecked = is_open & level["by_services"].notna() & level["by_population"].isna()

    # Had the others been underserved, this area's own count would be right and its share too high.
    by_count = (level["own"] / level["combined_births"]).clip(lower=settings.lowest_service_reach)
    fewest = level["by_services"].where(is_short).fillna(by_count.where(is_unchecked))
    most = level["by_population"].where(is_short).mask(is_unchecked, 1 / settings.lowest_service_reach)
    margin = np.exp(z * shared_sd)
    # Nor can old population figures rule out that an area has as many children as it serves.
    spread_up = np.fmax(spread, level["by_services"].where(is_open & ~is_recent))
    return level.assign(
        low=np.fmin(1 / spread, fewest / margin),
        high=np.fmax(spread_up, most * margin),
        doubt=pd.Series(None, level.index, "str")
        .mask(is_short, "short")
        .mask(is_unchecked, "unchecked")
        .mask(level["is_guessed"], "unsized"),
    )


def with_doubt_of_bcg(level: pd.DataFrame) -> pd.DataFrame:
    """The guide's shares by the programme's BCG doses are as unchecked as `combined` from services alone."""
    return level.assign(doubt=level["doubt"].mask(level["method"] == BY_BCG, "unchecked"))

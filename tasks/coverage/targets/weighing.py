"""How far services may move an area from what population figures say. Few served need not mean few children."""

import numpy as np
import pandas as pd

from ....schemas.settings.hmis import HmisSettings


def services_weight(
    gap: pd.Series,
    population_sd: pd.Series,
    service_sd: pd.Series,
    spread: pd.Series,
    is_counted: pd.Series,
    settings: HmisSettings,
) -> pd.Series:
    """The part of `gap`, the logarithm of services over population, that is taken to be children.

    `spread` is the SD of the gaps of all areas. What the services' own error leaves of it is the error of the
    population figures. Where people were counted, that error is within a factor of what the count's kind and
    age lead one to expect, and any more is the services'. Other figures can be wrong by any amount.
    """
    room = settings.population_sd_ratio
    left = (spread**2 - service_sd**2).clip(lower=0).fillna(population_sd**2)
    most = ((population_sd * room) ** 2).where(is_counted, np.inf)
    of_population = left.clip(lower=(population_sd / room) ** 2, upper=most)
    variance = (of_population + service_sd**2).clip(lower=spread**2)
    excess = (gap / variance**0.5 / settings.service_excess_sds).where(is_counted, 1).clip(lower=1)
    return of_population / variance / excess * (1 - chance_underserved(gap, variance, settings))


def chance_underserved(gap: pd.Series, variance: pd.Series, settings: HmisSettings) -> pd.Series:
    """Bayes's rule. An ordinary area's gap is normal; an underserved one reaches any part of the usual coverage."""
    ordinary = (
        (1 - settings.underserved_share) * np.exp(-(gap**2) / variance / 2) / np.sqrt(2 * np.pi * variance)
    )
    underserved = settings.underserved_share * np.exp(gap.where(gap < 0))
    return (underserved / (underserved + ordinary)).fillna(0)


def spread_of_gaps(gap: pd.Series, rows: pd.DataFrame, settings: HmisSettings) -> pd.Series:
    """The robust SD of the gaps, each from its family's median, over a country's areas at one level."""
    count = gap.groupby(rows["family"]).transform("count")
    # A family's median lies nearer to its few areas than the true level does.
    distance = gap.abs() * (count / (count - 1).where(count > 1)) ** 0.5
    peers = [rows[name] for name in ("country", "year", "left_out", "area_level")]
    return settings.mad_scale * distance.groupby(peers).transform("median")

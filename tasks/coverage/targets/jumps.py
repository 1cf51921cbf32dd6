"""The steps that are left in the preferred series."""

import numpy as np
import pandas as pd

from ....schemas.settings.population import PopulationSettings
from ...common.frames import positive
from ...common.wording.sentences import sentences


def preferred_jumps(settled: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Rows of `checks`, from those of `combine`. Infants get one only where births have none."""
    rows = settled[
        ~settled["leaves_one_out"]
        & (settled["is_territory"] | settled["has_figure"] | (settled["area_level"] == 0))
    ]
    births, infants = (_steps(rows, target, settings) for target in ("births", "infants"))
    found = pd.concat(
        [
            births.assign(subject="births"),
            infants.drop(index=births.index, errors="ignore").assign(subject="surviving_infants"),
        ]
    )
    return found[["country", "area_id", "year", "subject", "value", "reference", "statistic"]].assign(
        check_name="preferred_jump",
        period=found["year"].astype("str"),
        threshold=float(settings.jump_pct),
        status="flag",
        message=sentences(found.assign(year_before=found["year"] - 1), "preferred_jump.step"),
        coverage_impact_pct=found["statistic"].abs().clip(upper=100),
    )


def _steps(rows: pd.DataFrame, target: str, settings: PopulationSettings) -> pd.DataFrame:
    value, name = rows[target], rows[f"{target}_name"]
    series = rows.groupby(["country", "area_id"]).ngroup()
    follows = (series == series.shift()) & (rows["year"] == rows["year"].shift() + 1) & ~rows["is_redrawn"]
    before = positive(value.shift().where(follows))
    growth = (positive(value) / before).transform(np.log)
    around = pd.concat([growth.groupby(series).shift(years) for years in (-2, -1, 1, 2)], axis="columns")
    # In a short series another jump would be the median, so growth that the guide flags has no say.
    usual = around.where(around.abs() <= np.log1p(settings.growth_pct / 100)).median(axis="columns").fillna(0)
    limit = np.log1p(settings.jump_pct / 100)
    step = growth - usual
    # A parent's step is reported once, and not again for each area that shares it.
    is_own = ~((growth - np.log(positive(rows["parent_growth"]))).abs() <= limit)
    is_beyond_chance = step.abs() > settings.intervals.z * (2 / before) ** 0.5
    # WPP's own ups and downs are its estimates of wars and famines.
    is_wpps = (rows["method"] == "wpp") & (rows["method"].shift() == "wpp") & (target == "births")
    is_wpps |= (
        (rows["infants_method"] == "wpp") & (rows["infants_method"].shift() == "wpp") & (target == "infants")
    )
    found = rows[["country", "area_id", "year"]].assign(
        value=value,
        reference=before,
        expected=before * np.exp(usual),
        statistic=100 * np.expm1(step),
        name=name,
        name_before=name.shift(),
    )
    return found[(found["statistic"].abs() > settings.jump_pct) & is_own & is_beyond_chance & ~is_wpps]

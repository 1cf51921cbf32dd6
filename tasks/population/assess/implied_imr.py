"""Step 4: the infant mortality that two targets imply (chapter 5), and why it is wrong."""

import pandas as pd

from ....schemas.settings.population import PopulationSettings
from ...common.frames import first_of_each, looked_up, national, positive, stacked
from ...common.wording.sentences import sentence
from .. import formulas
from ..findings import cause_of, coverage_impact, exceeds, judged, reported
from ..inputs import PopulationInputs
from ..mortality import infant_mortality, own_imr
from ..programme import SERIES
from ..rows import AREA, AREA_YEAR

_IMPLIES, _REMEDY = "implied_imr.implies", "implied_imr.remedy"
MESSAGES = {
    "same_target": ("implied_imr.same_target", _REMEDY),
    "more_infants_than_births": ("implied_imr.more_infants_than_births", _REMEDY),
    "fixed_factor": (_IMPLIES, "implied_imr.fixed_factor", _REMEDY),
    "stale_rate": (_IMPLIES, "implied_imr.stale_rate", _REMEDY),
    "too_high": (_IMPLIES, "implied_imr.too_high", _REMEDY),
    "too_low": (_IMPLIES, "implied_imr.too_low", _REMEDY),
}


def with_implied_imr(cells: pd.DataFrame, targets: pd.DataFrame) -> pd.DataFrame:
    births = looked_up(cells, targets[targets["subject"] == "births"], AREA_YEAR, "value")
    implied = formulas.implied_imr(positive(births), positive(cells["target"]))
    return cells.assign(births=births, implied_imr=implied.where(cells["group"] == "surviving_infants"))


def implied_imr_checks(cells: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """Against WPP for the nation, and against its own rates too. An area has the rate of section 16.2."""
    rows = cells[(cells["group"] == "surviving_infants") & (cells["state"] == "defined")]
    rows = rows[[*SERIES, "year", "series", "target", "births", "implied_imr", "coverage_pct"]]
    rows = rows.assign(subject=rows["vaccine"], value=rows["target"], statistic=rows["implied_imr"])
    rows["years_fixed"] = _years_fixed(rows, inputs.settings)
    wpp = looked_up(rows, inputs.wpp_targets, AREA_YEAR, "imr")
    rates = pd.DataFrame({"imr": wpp, "imr_source": sentence("guide_infants.by_wpp")}).dropna()
    if wpp.isna().any():
        rates = pd.concat([rates, infant_mortality(rows[wpp.isna()], inputs)])
    second = national(rows[wpp.notna()]).dropna(subset="statistic")
    second = second.join(own_imr(second, inputs, inputs.settings.max_survey_distance_years)).dropna(
        subset="imr"
    )
    return stacked(
        [_judged(rows.join(rates), "implied_imr", inputs), _judged(second, "implied_imr_source", inputs)]
    )


def _judged(rows: pd.DataFrame, check_name: str, inputs: PopulationInputs) -> pd.DataFrame:
    settings = inputs.settings
    implied, reference = rows["statistic"], rows["imr"].astype(float)
    allowed = settings.implied_imr_difference_pct / 100 * implied.abs()
    is_flagged = exceeds((implied - reference).abs(), allowed) | (implied <= 0)
    coverage = rows["coverage_pct"].fillna(settings.assumed_coverage_pct)
    rows = rows.assign(
        reference=reference,
        true_in=_year_when_true(rows[is_flagged & (implied > reference)], inputs),
        coverage_impact_pct=coverage_impact(
            coverage, rows["target"], formulas.surviving_infants(rows["births"], reference.fillna(0))
        ).mask(reference.isna() & (implied == 0)),
    )
    rows["cause"] = cause_of(
        rows,
        "too_low",
        same_target=implied == 0,
        more_infants_than_births=implied < 0,
        fixed_factor=rows["years_fixed"] >= settings.fixed_imr_years,
        stale_rate=rows["true_in"].notna(),
        too_high=implied > reference,
    )
    has_no_rate = implied.notna() & reference.isna() & ~is_flagged
    return stacked(
        [
            judged(
                rows[~has_no_rate],
                check_name,
                is_flagged[~has_no_rate],
                MESSAGES,
                settings.implied_imr_difference_pct,
                missing="implied_imr.no_targets",
            ),
            reported(
                rows[has_no_rate],
                check_name,
                "missing",
                "implied_imr.no_rate",
            ),
        ]
    )


def _years_fixed(rows: pd.DataFrame, settings: PopulationSettings) -> pd.Series:
    """The length of each row's run of years with one implied rate, to within the rounding of the targets."""
    known = rows.dropna(subset="statistic")
    change = known["statistic"].groupby(known["series"]).diff().abs()
    is_same = change <= (1000 / known["births"]).clip(lower=settings.fixed_imr_tolerance)
    run = (~is_same).cumsum()
    return run.groupby(run).transform("size").reindex(rows.index)


def _year_when_true(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.Series:
    """The earlier year whose rate, WPP's or the area's own, is nearest the implied one, if near."""
    settings = inputs.settings
    own = inputs.rates("imr")
    history = stacked(
        [inputs.wpp_targets[[*AREA_YEAR, "imr"]], own[AREA].assign(year=own["time"] // 1, imr=own["value"])]
    )
    wanted = rows[[*AREA_YEAR, "statistic"]].drop_duplicates()
    pairs = wanted.merge(history.rename(columns={"year": "true_in"}), on=AREA)
    pairs = pairs.assign(gap=100 * (pairs["imr"] / pairs["statistic"] - 1).abs())
    is_earlier = (pairs["year"] - pairs["true_in"]).between(1, settings.stale_imr_years)
    key = [*AREA_YEAR, "statistic"]
    nearest = first_of_each(
        pairs[is_earlier & (pairs["gap"] <= settings.stale_imr_match_pct)], key, ["gap", "true_in"]
    )
    return looked_up(rows, nearest, key, "true_in").astype(float)

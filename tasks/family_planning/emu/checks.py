"""What an EMU had to drop or assume, as rows of `checks`."""

import pandas as pd

from ....schemas.settings.family_planning import EmuSettings
from ...common.frames import is_among, stacked
from ...common.wording.sentences import sentence
from ..findings import about_series, distinct
from .counts import SERIES, SERIES_YEAR
from .private_sector import SDS, SHARES


def of_years(years: pd.DataFrame, settings: EmuSettings) -> pd.DataFrame:
    """The years that get no EMU, and the reporting rates of the others."""
    minimum = settings.minimum_reporting_rate
    is_low = years["reporting_rate"] < minimum
    rated = years[(~years["has_no_rates"] | is_low) & (years["months"] > 0)].assign(minimum=minimum)
    is_unknown, is_enough = rated["reporting_rate"].isna(), rated["is_reported"]
    rate = {"value": rated["reporting_rate"], "threshold": minimum}
    unrated = (
        "emu_reporting_rate.required" if settings.require_reporting_rate else "emu_reporting_rate.unrated"
    )
    short = years[years["months"] < 12]
    thin = years[(years["months"] == 12) & (years["share_present"] < minimum)]
    unpeopled = _by_series(years[years["population"].isna()], years=("year", distinct))
    over_one = years[years["users"] > years["population"]]
    return stacked(
        [
            about_series(rated[is_enough], "emu_reporting_rate.enough", "pass", **rate),
            about_series(rated[~is_enough & ~is_unknown], "emu_reporting_rate.too_low", "flag", **rate),
            about_series(rated[is_unknown], "emu_reporting_rate.not_given", "missing", **rate),
            about_series(_by_series(years[years["has_no_rates"]]), unrated, "missing"),
            about_series(short, "emu_part_year.short", "flag", value=short["months"], threshold=12),
            about_series(
                thin, "emu_part_year.thin", "flag", statistic=thin["share_present"], threshold=minimum
            ),
            about_series(unpeopled.assign(women=settings.women), "emu_population.lacking", "missing"),
            about_series(
                over_one, "emu_over_one.too_many", "flag", value=years["users"], reference=years["population"]
            ),
        ]
    )


def of_sums(years: pd.DataFrame, emu: pd.DataFrame, settings: EmuSettings) -> pd.DataFrame:
    """The sums that lack something, and the changes that reporting has moved."""
    sums = years[years["is_sum"].eq(True)]
    short = sums[sums["share_present"] < 1 - settings.change_tolerance]
    figures = {
        "message": short["shortfall"] + sentence("emu_area_sum.remedy"),
        "statistic": short["share_present"],
    }
    whole = sums[(sums["origin"] == "areas") & ~is_among(sums, short, SERIES)]
    moved = emu[emu["is_doubtful"]]
    return stacked(
        [
            about_series(short[short["is_reported"]], "emu_area_sum.remedy", "flag", **figures),
            about_series(short[~short["is_reported"]], "emu_area_sum.remedy", "missing", **figures),
            about_series(_by_series(whole), "emu_area_sum.whole", "pass"),
            about_series(
                moved,
                "emu_change.completed",
                "flag",
                message=moved["doubts"],
                value=moved["change"],
                reference=moved["as_reported"],
                statistic=moved["reporting_se"],
            ),
        ]
    )


def of_users(users: pd.DataFrame) -> pd.DataFrame:
    """What was missing from the counts, the history and the supply shares of the methods in use."""
    is_in_use = users.groupby([*SERIES, "method"])["unadjusted_users"].transform("sum") > 0
    users = users[is_in_use & users["population"].notna()]
    has_counts = users.groupby(SERIES_YEAR)["reported"].transform("count") > 0
    blank = users[has_counts & users["has_blanks"].astype("boolean").fillna(True)]
    blank = blank.groupby(SERIES_YEAR, as_index=False).agg(methods=("method", distinct))
    wanted = users[~users["is_turned_off"]]
    adjusted = wanted.dropna(subset=SHARES[0])
    certain = adjusted[adjusted.groupby(SERIES)[SDS[0]].transform("count") == 0]
    borrowed = adjusted[
        (adjusted["shares_of"] != adjusted["area_id"]) & (adjusted["shares_of"] != adjusted["counted_in"])
    ]
    return stacked(
        [
            about_series(blank, "emu_missing_counts.methods", "flag"),
            about_series(
                _by_series(users[users["lacks_history"]], methods=("method", distinct)),
                "emu_history.lacking",
                "missing",
            ),
            _of_shares(wanted),
            about_series(
                _by_series(borrowed, lenders=("shares_of", distinct)), "emu_borrowed_shares.borrowed", "flag"
            ),
            about_series(
                _by_series(adjusted[adjusted["lacks_sectors"]]), "emu_sectors.public_only", "missing"
            ),
            about_series(_by_series(certain), "emu_supply_sds.lacking", "missing"),
        ]
    )


def _of_shares(users: pd.DataFrame) -> pd.DataFrame:
    has_shares = users[SHARES[0]].notna()
    users = users.assign(
        in_series=has_shares.groupby([users[name] for name in SERIES]).transform("any"),
        in_group=has_shares.groupby(
            [users[name] for name in [*SERIES, "shares_of", "method_group"]]
        ).transform("any"),
    )
    lacking = users[~has_shares]
    groups = {"groups": ("method_group", distinct)}
    return stacked(
        [
            about_series(_by_series(lacking[~lacking["in_series"]]), "emu_supply_shares.none", "missing"),
            about_series(
                _by_series(lacking[lacking["in_series"] & ~lacking["in_group"]], **groups),
                "emu_supply_shares.groups",
                "missing",
            ),
            about_series(
                _by_series(lacking[lacking["in_group"]], years=("year", distinct), **groups),
                "emu_supply_gap.years",
                "flag",
            ),
        ]
    )


def _by_series(rows: pd.DataFrame, **lists: tuple) -> pd.DataFrame:
    """One row a series, dated by its last year."""
    return rows.groupby(SERIES, as_index=False).agg(year=("year", "max"), **lists)

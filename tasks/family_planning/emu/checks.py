"""What an EMU had to drop or assume, as rows of `checks`."""

import numpy as np
import pandas as pd

from ....schemas.settings.family_planning import EmuSettings
from ...common.frames import stacked
from ..findings import findings, in_words
from .counts import SERIES, SERIES_YEAR
from .private_sector import SDS, SHARES


def of_years(years: pd.DataFrame, settings: EmuSettings) -> pd.DataFrame:
    """The years that get no EMU, and the reporting rates of the others."""
    rated = years[~years["has_no_rates"] & (years["months"] > 0)]
    is_unknown = rated["reporting_rate"].isna()
    verdict = np.select(
        [is_unknown, ~rated["is_reported"]],
        ["is not given, so it has no EMU", "is too low for an EMU"],
        "is high enough for an EMU",
    )
    unrated = _by_series(years[years["has_no_rates"]])
    outcome = (
        "it has no EMU"
        if settings.require_reporting_rate
        else "a change in reporting would look like one in use"
    )
    short = years[years["months"] < 12]
    unpeopled = _by_series(years[years["population"].isna()], years=("year", in_words))
    over_one = years[years["users"] > years["population"]]
    return stacked(
        [
            _about(
                rated.assign(verdict=verdict),
                "emu_reporting_rate",
                np.select([is_unknown, ~rated["is_reported"]], ["missing", "flag"], "pass"),
                "The year's reporting rate {verdict}.",
                value=rated["reporting_rate"],
                threshold=settings.minimum_reporting_rate,
            ),
            _about(
                unrated,
                "emu_reporting_rate",
                "missing",
                f"The series has no reporting rates, so {outcome}. Add the column reporting_rate.",
            ),
            _about(
                short,
                "emu_part_year",
                "flag",
                "The counts cover {months:.0f} of 12 months, so the year has no EMU. Acceptors of the "
                "missing months are lacking from later years too.",
                value=short["months"],
                threshold=12,
            ),
            _about(
                unpeopled,
                "emu_population",
                "missing",
                f"No number of {settings.women} women aged 15-49 for {{years}}, so no EMU. Ingest "
                "fp_population.",
            ),
            _about(
                over_one,
                "emu_over_one",
                "flag",
                "The counts imply more users than there are women. Check their data type and unit, and the "
                "number of women.",
                value=over_one["users"],
                reference=over_one["population"],
            ),
        ]
    )


def of_users(users: pd.DataFrame) -> pd.DataFrame:
    """What was missing from the counts, the history and the supply shares of the methods in use."""
    is_in_use = users.groupby([*SERIES, "method"])["unadjusted_users"].transform("sum") > 0
    users = users[is_in_use & users["population"].notna()]
    has_counts = users.groupby(SERIES_YEAR)["reported"].transform("count") > 0
    blank = users[has_counts & users["has_blanks"].astype("boolean").fillna(True)]
    blank = blank.groupby(SERIES_YEAR, as_index=False).agg(methods=("method", in_words))
    wanted = users[~users["is_turned_off"]]
    adjusted = wanted.dropna(subset=SHARES[0])
    certain = adjusted[adjusted.groupby(SERIES)[SDS[0]].transform("count") == 0]
    borrowed = adjusted[
        (adjusted["shares_of"] != adjusted["area_id"]) & (adjusted["shares_of"] != adjusted["counted_in"])
    ]
    return stacked(
        [
            _about(
                blank,
                "emu_missing_counts",
                "flag",
                "Counts of {methods} are missing for all or part of the year, and are taken as 0. Users who "
                "began in earlier years are kept.",
            ),
            _about(
                _by_series(users[users["lacks_history"]], methods=("method", in_words)),
                "emu_history",
                "missing",
                "No users from before the first year are counted for {methods}, which overstates the early "
                "rise. Set family_planning.history, or ingest Track20's table of prior distribution.",
            ),
            _of_shares(wanted),
            _about(
                _by_series(borrowed, area=("shares_of", in_words)),
                "emu_borrowed_shares",
                "flag",
                "The area has no supply shares of its own, and uses those of {area}.",
            ),
            _about(
                _by_series(adjusted[adjusted["lacks_sectors"]]),
                "emu_sectors",
                "missing",
                "Only the public sector is taken to report. Set family_planning.sectors_reporting, or ingest "
                "Track20's table of sectors reporting.",
            ),
            _about(
                _by_series(certain),
                "emu_supply_sds",
                "missing",
                "The supply shares have no SDs, so the EMU's standard errors leave out their uncertainty. "
                "Ingest them as fp_supply_shares.",
            ),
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
    groups = {"groups": ("method_group", in_words)}
    return stacked(
        [
            _about(
                _by_series(lacking[~lacking["in_series"]]),
                "emu_supply_shares",
                "missing",
                "No supply shares, so no private-sector adjustment: the EMU counts only the users that are "
                "reported, and its standard error is 0. Ingest fp_supply_shares.",
            ),
            _about(
                _by_series(lacking[lacking["in_series"] & ~lacking["in_group"]], **groups),
                "emu_supply_shares",
                "missing",
                "No supply shares, so no private-sector adjustment, for {groups}.",
            ),
            _about(
                _by_series(lacking[lacking["in_group"]], years=("year", in_words), **groups),
                "emu_supply_gap",
                "flag",
                "The supply shares of {groups} lack {years}. Those years are not adjusted, which shows as a "
                "change in use. Give the shares, or set family_planning.nearest_supply_shares = true.",
            ),
        ]
    )


def _by_series(rows: pd.DataFrame, **lists: tuple) -> pd.DataFrame:
    """One row a series, dated by its last year."""
    return rows.groupby(SERIES, as_index=False).agg(year=("year", "max"), **lists)


def _about(
    rows: pd.DataFrame, check_name: str, status: object, message: str, **columns: object
) -> pd.DataFrame:
    return findings(rows, check_name, status, message, subject=rows["data_type"], **columns)

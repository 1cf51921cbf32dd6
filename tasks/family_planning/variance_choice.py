"""Which prior for the error of its EMUs a country's fit uses: the paper's, or the project's own estimate."""

import pandas as pd

from ...schemas.settings import Settings
from ..common.frames import looked_up, stacked
from ..common.wording.sentences import sentence
from .findings import about_series
from .seeds import generator


def training_changes(changes: pd.DataFrame, mcpr: pd.DataFrame, last_surveys: pd.Series) -> pd.DataFrame:
    """EMU changes up to each country's last survey year, with `gap`: the change less survey-only mCPR's.

    `mcpr` has country, women, year and estimate; `last_surveys` is a year by country.
    """
    key = ["country", "women", "year"]
    now, before = (
        looked_up(changes.assign(year=changes["year"] - lag), mcpr, key, "estimate") for lag in (0, 1)
    )
    rows = changes.assign(gap=changes["change"] - (now - before))
    return rows[rows["gap"].notna() & (rows["year"] <= rows["country"].map(last_surveys))]


def choose_variance(
    changes: pd.DataFrame, mcpr: pd.DataFrame, last_surveys: pd.Series, settings: Settings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Rows of `emu_variance`, and findings. A data type without an estimate keeps the published values."""
    series = changes.groupby(["country", "data_type"], as_index=False).agg(year=("year", "max"))
    series["area_id"] = series["country"]
    own = [settings.for_country(country).family_planning for country in series["country"]]
    series["wants_estimate"] = [each.emu_variance == "estimated" for each in own]
    published = series.assign(
        method="published",
        log_sd=[each.emu_log_sd[data_type] for each, data_type in zip(own, series["data_type"], strict=True)],
        log_sd_spread=[each.emu_log_sd_spread for each in own],
    )
    shared = settings.family_planning
    training = training_changes(changes, mcpr, last_surveys)
    estimated, found = series.iloc[:0], []
    countries = training["country"].nunique()
    obstacle = "emu_variance.few_countries"
    if countries >= shared.emu_variance_countries:
        from .variance import fit_variance

        estimates, diagnostics = fit_variance(training, shared, generator(shared.seed, "emu_variance"))
        has_failed = bool(diagnostics.failures(shared))
        obstacle = "emu_variance.not_converged" if has_failed else "emu_variance.no_changes"
        if not has_failed:
            estimated = series.merge(estimates, on="data_type").assign(method="estimated")
        message = sentence("emu_variance_fit.failed") * has_failed + sentence(
            "emu_variance_fit.figures",
            r_hat=diagnostics.r_hat,
            size=diagnostics.effective_size,
            divergences=diagnostics.divergences,
            changes=len(training),
            countries=countries,
        )
        each_country, status = series[["country"]].drop_duplicates(), "flag" if has_failed else "pass"
        figures = {"value": len(training), "statistic": diagnostics.r_hat, "threshold": shared.maximum_r_hat}
        found.append(
            each_country.assign(check_name="emu_variance_fit", status=status, message=message, **figures)
        )
    rows = stacked([published, estimated])
    is_wanted = (rows["method"] == "estimated") == rows["wants_estimate"]
    rows["is_preferred"] = is_wanted | ~is_wanted.groupby([rows["country"], rows["data_type"]]).transform(
        "any"
    )
    unmet = rows[rows["is_preferred"] & ~is_wanted].assign(
        countries=countries, needed=shared.emu_variance_countries
    )
    return rows, stacked([about_series(unmet, obstacle, "missing"), *found])

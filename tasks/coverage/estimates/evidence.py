"""One country's evidence, as arrays over its areas, indicators and years."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ....schemas.settings.coverage import CoverageSettings
from .indicators import Booleans, Floats, Indicators, Integers, leader_of, related

Columns = Mapping[str, np.ndarray[Any, Any]]

# A count of 0 is evidence too, whatever its denominator, and has no logarithm.
_LEAST = {"count": 1.0, "ratio": 0.005}


@dataclass(frozen=True)
class Tables:
    """The rows of `areas`, `survey_evidence`, `routine_ratios`, `best_targets` and `boundaries`.

    `groups` names the target group of each indicator.
    """

    areas: pd.DataFrame
    surveys: pd.DataFrame
    counts: pd.DataFrame
    targets: pd.DataFrame
    boundaries: pd.DataFrame
    groups: Mapping[str, str]


@dataclass(frozen=True)
class SurveyResults:
    """One entry for each result.

    size      the effective size of its sample
    share     what was `observed`, moved off 0 and 100%
    variance  of the share's probit, from sampling
    is_whole  it describes all of its area
    is_pooled it is the mean of the areas below, whose errors are all in its variance
    """

    area: Integers
    indicator: Integers
    year: Integers
    survey: Integers
    observed: Floats
    size: Floats
    share: Floats
    variance: Floats
    is_whole: Booleans
    is_pooled: Booleans

    def only(self, is_kept: Booleans) -> "SurveyResults":
        return SurveyResults(*(values[is_kept] for values in vars(self).values()))


@dataclass(frozen=True)
class Country:
    """Arrays with three axes are by area, indicator and year, and NaN where there is no figure.

    The nation is area 0, and an area comes after its parent. `births` and `exists` are by area and year.
    """

    code: str
    area_ids: list[str]
    parent: Integers
    level: Integers
    is_placed: Booleans
    exists: Booleans
    geometries: Mapping[int, str]
    indicators: Indicators
    years: Integers
    survey_ids: list[str]
    is_standard_survey: Booleans
    surveys: SurveyResults
    count: Floats
    ratio: Floats
    months: Floats
    basis: Floats
    target: Floats
    births: Floats

    def of_leaders(self) -> "Country":
        leading = self.indicators.leading
        return replace(
            self,
            indicators=self.indicators.leaders(),
            surveys=self.surveys.only(self.surveys.indicator < leading),
            **{
                name: getattr(self, name)[:, :leading]
                for name in ("count", "ratio", "months", "basis", "target")
            },
        )

    def families(self, level: int) -> Iterator[tuple[int, Integers]]:
        """Each parent of areas at this level, and those areas."""
        for parent in np.unique(self.parent[self.level == level]):
            yield int(parent), np.flatnonzero(self.parent == parent)


def each_country(tables: Tables, current_year: int, settings: CoverageSettings) -> Iterator[Country]:
    """The countries that have any evidence. With a `current_year` of 0, the years end where the evidence does."""
    modelled = list(leader_of(settings))
    surveys, counts = (rows[rows["indicator"].isin(modelled)] for rows in (tables.surveys, tables.counts))
    # A survey that lacks some areas speaks for the nation only through those that it has, which allows for the rest.
    surveys = surveys[~surveys["is_partial"].eq(True)]
    surveys = surveys.assign(year=surveys["reference_year"], source=surveys["source"].fillna(""))
    counts = counts.dropna(subset=["count", "ratio"], how="all")
    counts = counts[counts["year"] <= (current_year or np.inf)]
    counts = counts.assign(ratio=counts["ratio"].mask(counts["count"] == 0, 0))
    counts = counts.assign(**{name: counts[name].clip(lower=least) for name, least in _LEAST.items()})
    areas = tables.areas.sort_values(["area_level", "area_id"])
    split = [_by_country(rows) for rows in (areas, surveys, counts, tables.targets, tables.boundaries)]
    for code in sorted({*surveys["country"].unique(), *counts["country"].unique()}):
        yield _country(code, [rows(code) for rows in split], tables.groups, current_year, settings)


def _by_country(rows: pd.DataFrame) -> Any:
    """Slicing plain arrays takes a small part of the time that frames would, which counts for 200 countries."""
    columns = {name: rows[name].to_numpy() for name in rows.columns}
    places = rows.groupby("country").indices
    return lambda code: {name: values[places.get(code, [])] for name, values in columns.items()}


def _country(
    code: str,
    tables: list[Columns],
    groups: Mapping[str, str],
    current_year: int,
    settings: CoverageSettings,
) -> Country:
    areas, surveys, counts, targets, boundaries = tables
    area_ids = list(areas["area_id"])
    indicators = related(Counter([*surveys["indicator"], *counts["indicator"]]), settings)
    observed = np.concatenate([surveys["year"], counts["year"]]).astype(int)
    years = np.arange(observed.min(), max(observed.max(), current_year) + 1)

    def places(rows: Columns, by: str, names: list[str]) -> tuple[Integers, Integers, Integers]:
        year = rows["year"].astype(int) - years[0]
        return _positions(rows["area_id"], area_ids), _positions(rows[by], names), year

    def laid_out(values: Any, at: tuple[Integers, Integers, Integers], depth: int) -> Floats:
        area, second, year = at
        is_in = (area >= 0) & (second >= 0) & (year >= 0) & (year < len(years))
        figures = np.full((len(area_ids), depth, len(years)), np.nan)
        figures[area[is_in], second[is_in], year[is_in]] = np.where(values > 0, values, np.nan)[is_in]
        return figures

    wanted = [groups.get(indicator, "") for indicator in indicators.codes]
    names = list(dict.fromkeys(["births", *wanted]))
    by_group = laid_out(targets["value"].astype(float), places(targets, "target", names), len(names))
    counted = places(counts, "indicator", indicators.codes)
    basis = pd.factorize(counts["basis"], use_na_sentinel=False)[0] + 1
    count, ratio, months, basis = (
        laid_out(values.astype(float), counted, len(wanted))
        for values in (counts["count"], counts["ratio"], counts["months"], basis)
    )
    target = by_group[:, [names.index(name) for name in wanted]]
    # A count over its ratio is the area's size, and an area that serves nobody still has one.
    people = np.where(np.isnan(target), by_group[:, :1], target)
    count = np.where(ratio == _LEAST["ratio"], np.fmax(count, ratio * people), count)
    survey_ids = sorted(set(surveys["survey_id"]))
    standard = {
        survey
        for survey, source in set(zip(surveys["survey_id"], surveys["source"], strict=True))
        if is_standard(source, settings)
    }
    observed_share, size = (surveys[name].astype(float) for name in ("estimate", "effective_n"))
    begins, ends = (areas[name].astype(float)[:, None] for name in ("valid_from", "valid_to"))
    return Country(
        code=code,
        area_ids=area_ids,
        parent=_positions(areas["parent_area_id"], area_ids),
        level=areas["area_level"].astype(np.intp),
        is_placed=areas["is_placed"].astype(bool),
        exists=~(years < begins) & ~(years > ends),
        geometries=dict(
            zip(_positions(boundaries["area_id"], area_ids), boundaries["geometry"], strict=True)
        ),
        indicators=indicators,
        years=years,
        survey_ids=survey_ids,
        is_standard_survey=np.array([survey in standard for survey in survey_ids], dtype=bool),
        surveys=SurveyResults(
            *places(surveys, "indicator", indicators.codes),
            _positions(surveys["survey_id"], survey_ids),
            observed_share,
            size,
            *smoothed(observed_share, size),
            np.ones(len(size), dtype=bool),
            np.zeros(len(size), dtype=bool),
        ),
        count=count,
        ratio=ratio,
        months=months,
        basis=basis,
        target=target,
        births=by_group[:, 0],
    )


def is_standard(source: str, settings: CoverageSettings) -> bool:
    return any(word.casefold() in source.casefold() for word in settings.standard_surveys)


def _positions(values: Any, names: list[str]) -> Integers:
    known = {name: at for at, name in enumerate(names)}
    return np.array([known.get(value, -1) for value in values], dtype=np.intp)


def smoothed(share: Floats, size: Floats) -> tuple[Floats, Floats]:
    """Half a case on each side keeps a result of 0 or 100% finite in probits."""
    share = (size * share + 0.5) / (size + 1)
    return share, probit_variance(share, size)


def probit_variance(share: Floats, size: Floats) -> Floats:
    """From sampling."""
    return share * (1 - share) / (size + 1) / density(share) ** 2


def density(share: Floats) -> Floats:
    """The change in a share for each probit."""
    return np.exp(-(ndtri(share) ** 2) / 2) / np.sqrt(2 * np.pi)


def years_to(is_known: Booleans) -> Floats:
    """By indicator, year and other year: the distance to each that is known, and infinity to the rest."""
    years = np.arange(is_known.shape[-1])
    return np.where(is_known[:, None], np.abs(years[:, None] - years), np.inf)

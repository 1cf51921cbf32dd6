"""Effective coverage from published figures: the `cells` layout."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy import sparse

from ...schemas.settings import Settings
from ..common.wording.sentences import sentence
from ..surveys.engine import Floats, divide
from ..surveys.engine.intervals import at_boundary, effective_size, wilson
from .findings import Findings
from .methods import bootstrap
from .methods.levels import roll_up
from .methods.readiness import LinkedReadiness, Readiness, national_pooling
from .methods.service_use import SummaryUse
from .published_rows import Rows, analytic_intervals

KEYS = ["country", "year", "indicator", "measure"]


def rows_from_cells(cells: pd.DataFrame, settings: Settings, findings: Findings) -> Iterator[Rows]:
    """`cells` has the columns of the input table, with `area_id` for the area."""
    for (country, year, indicator, measure), group in cells.groupby(KEYS):
        keys = dict(zip(KEYS, (country, year, indicator, measure), strict=True))
        figures = _Figures(
            group, settings, findings.of(str(country), int(str(year))), f"{indicator}.{measure}"
        )
        if figures.regions and figures.types:
            yield _estimate(figures, settings, keys)


def _estimate(figures: "_Figures", settings: Settings, keys: Mapping[str, object]) -> Rows:
    (use, area_ids), readiness = figures.use(), figures.readiness()
    z, draws = settings.surveys.z, settings.effective_coverage.bootstrap_draws
    rng = np.random.default_rng([settings.surveys.seed, *" ".join(map(str, keys.values())).encode()])
    y_draws = bootstrap.draw_readiness(readiness.source, draws, rng)
    drawn = bootstrap.parametric(use, readiness, bootstrap.shuffles(use.x.shape, draws, rng), y_draws, z)
    intervals = analytic_intervals(use, readiness, z) | {"bootstrap": drawn}

    served = np.minimum(roll_up(use.x, use.w)[:, 0], 1)
    size = effective_size(served, use.variance(np.ones_like(use.x))[:, 0], use.size)
    rows = Rows(settings, area_ids, figures.types, keys)
    rows.effective_coverage("all", use, readiness, intervals)
    rows.coverage_by_source("all", use, readiness)
    rows.cascade(
        "all", use, readiness, intervals, {"linked_facility": np.array([served, *wilson(served, size, z)])}
    )
    return rows


class _Figures:
    """One indicator's rows as arrays [R, F]. Beside regions, the nation's rows only lend their readiness."""

    def __init__(self, rows: pd.DataFrame, settings: Settings, findings: Findings, subject: str) -> None:
        self.findings, self.subject = findings, subject
        self.tolerance = settings.effective_coverage.share_tolerance + 1e-9
        self.nation = findings.country
        self.rows = rows[rows["facility_type"] != "all"] if rows["facility_type"].nunique() > 1 else rows
        self.rows = self.rows.replace({"facility_type": {"all": "any"}})
        self.regions = self._usable_regions()
        self.types = self._types_with_readiness()

    def use(self) -> tuple[SummaryUse, list[str]]:
        """With the ids of the levels to publish."""
        x, vx, n = self._grid("coverage"), self._grid("coverage_se") ** 2, self._grid("coverage_n")
        exists = ~np.isnan(x)
        size = self._sizes("coverage", x, vx, n)
        respondents = np.fmax.reduce(n, axis=1)
        shares, is_whole = self._area_shares()
        use = SummaryUse(
            np.nan_to_num(x),
            np.nan_to_num(vx),
            shares,
            exists,
            np.where(exists, size, np.inf),
            np.append(respondents.sum(), respondents),
        )
        return use, [self.nation if is_whole else "", *self.regions]

    def readiness(self) -> LinkedReadiness:
        """A type's national readiness is the nation's own row, else the regions' mean by facilities."""
        areas = [self.nation, *self.regions]
        y, se, n = (self._grid(name, areas) for name in ("readiness", "readiness_se", "readiness_n"))
        if self.regions == [self.nation]:
            y[0] = np.nan  # its figures count once, as the region's
        size = self._sizes("readiness", y, se**2, n)
        has_own, types = ~np.isnan(y), len(self.types)
        weights = np.where(has_own[1:], np.where((np.isnan(n[1:]) & has_own[1:]).any(axis=0), 1, n[1:]), 0)
        is_given = sparse.diags_array(has_own.ravel().astype(float))
        pooled = sparse.diags_array(1.0 - has_own.ravel()) @ national_pooling(
            np.maximum(weights, has_own[1:])
        )
        pooling = sparse.csr_array(is_given + pooled)
        variances = sparse.diags_array(np.nan_to_num(se**2 * has_own).ravel())
        is_known = np.append(np.ones(types, bool), has_own[1:])
        n[0] = np.where(has_own[0], n[0], np.where(has_own[1:], n[1:], 0).sum(axis=0))
        source = Readiness(
            types=types,
            y=np.where(is_known, pooling @ np.nan_to_num(y).ravel(), np.nan),
            n=n.ravel(),
            size=size.ravel(),
            spread=(y * (1 - y)).ravel(),
            covariance=sparse.csr_array(pooling @ variances @ pooling.T),
            pooling=pooling,
            is_share=np.ones(y.size, bool),
        )
        return LinkedReadiness.link(source, np.arange(len(self.regions)))

    def _usable_regions(self) -> list[str]:
        below = self.rows[self.rows["area_id"] != self.nation]
        regions = []
        for area_id, rows in (self.rows if below.empty else below).groupby("area_id"):
            total = rows["coverage"].sum(skipna=False)
            if total <= 1 + self.tolerance:
                regions.append(str(area_id))
                continue
            message = (
                sentence("cells_coverage.blank")
                if np.isnan(total)
                else sentence("cells_coverage.too_high", total=total)
            )
            self.findings.missing("cells_coverage", self.subject, message, area_id=area_id, value=total)
        return regions

    def _types_with_readiness(self) -> list[str]:
        rows = self.rows[self.rows["area_id"].isin([self.nation, *self.regions])]
        known = set(rows["facility_type"][rows["readiness"].notna()])
        named = rows[rows["area_id"].isin(self.regions)].groupby("facility_type")["coverage"].max()
        for kind in named.index[named > 0].difference(list(known)):
            message = sentence("facility_type.not_in_cells", kind=kind)
            self.findings.flag("facility_type", f"{self.subject}.{kind}", message, cause="not_sampled")
        return sorted(known.intersection(named.index))

    def _area_shares(self) -> tuple[Floats, bool]:
        """The regions' weights, and whether they make up the nation."""
        if self.regions == [self.nation]:
            return np.ones(1), False
        shares = self.rows.groupby("area_id")["area_share"].max().reindex(self.regions).to_numpy(float)
        total, left_out = np.nansum(shares), set(self.rows["area_id"]) - {self.nation, *self.regions}
        if left_out:
            message = sentence("cells_area_share.left_out", count=len(left_out))
        elif np.isnan(shares).any():
            message = sentence("cells_area_share.blank", total=total)
        elif abs(total - 1) > self.tolerance:
            message = sentence("cells_area_share.not_one", total=total)
        else:
            return shares / total, True
        self.findings.missing("cells_area_share", self.subject, message, value=total, reference=1)
        return np.nan_to_num(shares), False

    def _sizes(self, name: str, share: Floats, variance: Floats, n: Floats) -> Floats:
        """Effective sample sizes. A standard error of 0 means a census, but at 0 or 1 tells nothing."""
        size = np.where(at_boundary(share), n, divide(share * (1 - share), variance))
        size = np.where(~at_boundary(share) & (variance == 0), np.where(n == 1, 1, np.inf), size)
        unknown = at_boundary(share) & ~(n > 0)
        if unknown.any():
            smallest = size[np.isfinite(size) & ~unknown].min(initial=np.inf)
            message = (
                sentence("cells_sample_size.smallest", count=unknown.sum(), name=name, size=smallest)
                if np.isfinite(smallest)
                else sentence("cells_sample_size.exact", count=unknown.sum(), name=name)
            )
            self.findings.flag("cells_sample_size", f"{self.subject}.{name}", message, value=unknown.sum())
            size = np.where(unknown, smallest, size)
        return size

    def _grid(self, column: str, areas: list[str] | None = None) -> Floats:
        table = self.rows.pivot(index="area_id", columns="facility_type", values=column)
        return table.reindex(index=areas or self.regions, columns=self.types).to_numpy(float, copy=True)

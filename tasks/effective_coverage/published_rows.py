"""From arrays by level to the rows of the published tables."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...schemas.declaration import Table
from ...schemas.settings import Settings
from ...schemas.tables.effective_coverage import (
    CASCADE_STEPS,
    COVERAGE_BY_SOURCE,
    COVERAGE_CASCADE,
    EFFECTIVE_COVERAGE,
    EQUITY_GAPS,
)
from ..surveys.engine import Bools, Floats
from ..surveys.precision import sample_status
from ..surveys.reach import Reach
from .methods import analytic, equity
from .methods.intervals import Interval
from .methods.levels import roll_up
from .methods.readiness import LinkedReadiness
from .methods.score import score
from .methods.service_use import SurveyUse, Use

FIGURES = ("estimate", "se", "ci_low", "ci_high", "se_household", "se_facility", "loss")
GAPS = {"richest_poorest": ("richest", "poorest"), "urban_rural": ("urban", "rural")}
Block = dict[str, NDArray[Any]]


def analytic_intervals(use: Use, readiness: LinkedReadiness, z: float) -> dict[str, Interval]:
    return {
        "exact": analytic.exact(use, readiness, z),
        "delta": analytic.delta(use, readiness, z),
        "delta_joint": analytic.delta_joint(use, readiness, z),
        "score": score(use, readiness, z),
    }


@dataclass(frozen=True)
class Rows:
    """Writes the results of one indicator and measure. An area whose id is empty is not published."""

    settings: Settings
    area_ids: Sequence[str]  # [1 + R]
    types: Sequence[str]
    keys: Mapping[str, Any]
    blocks: dict[Table, list[Block]] = field(default_factory=lambda: defaultdict(list))

    def effective_coverage(
        self, subgroup: str, use: Use, readiness: LinkedReadiness, intervals: Mapping[str, Interval]
    ) -> None:
        household, facility = analytic.joint_variance(use, readiness)
        shared = {
            "facility_type": np.array(["all", *self.types]),
            "subgroup": subgroup,
            "estimate": analytic.effective_coverage(use, readiness),
            "is_borrowed": _is_borrowed(use, readiness),
            "se_household": np.sqrt(household),
            "se_facility": np.sqrt(facility),
        }
        exists = roll_up(use.exists.astype(float), np.ones(len(use.w))) > 0
        for method, interval in intervals.items():
            status = np.where(interval.is_invalid(), "invalid", "")
            self._add(
                EFFECTIVE_COVERAGE,
                use.n,
                np.where(np.isnan(interval.low), "undefined", status),
                exists,
                method=method,
                is_preferred=method == self._preferred(intervals),
                **shared,
                **_columns(interval),
            )

    def coverage_by_source(self, subgroup: str, use: Use, readiness: LinkedReadiness) -> None:
        def below_the_nation(cells: NDArray[Any]) -> NDArray[Any]:
            return np.concatenate([np.zeros_like(cells[:1]), cells])

        cells = {
            "estimate": np.minimum(use.x, 1),
            "se": np.sqrt(use.vx),
            "area_share": use.w[:, None],
            "readiness": readiness.y,
            "readiness_se": np.sqrt(readiness.vy),
            "readiness_n": readiness.source.n[readiness.cell],
            "is_borrowed": readiness.is_borrowed,
        }
        self._add(
            COVERAGE_BY_SOURCE,
            use.n,
            exists=below_the_nation(use.exists),
            facility_type=np.array(self.types),
            subgroup=subgroup,
            **{name: below_the_nation(values) for name, values in cells.items()},
        )

    def cascade(
        self,
        subgroup: str,
        use: Use,
        readiness: LinkedReadiness,
        intervals: Mapping[str, Interval],
        contacts: Mapping[str, Floats],
    ) -> None:
        """`contacts` has the steps between need and readiness, each as estimate and limits by area."""
        ready = intervals[self._preferred(intervals)]
        steps = {
            "need": np.ones((3, len(use.n))),
            **contacts,
            "ready": (analytic.effective_coverage(use, readiness)[:, 0], ready.low[:, 0], ready.high[:, 0]),
        }
        estimate, low, high = np.stack([np.array(step) for step in steps.values()], axis=-1)
        self._add(
            COVERAGE_CASCADE,
            use.n,
            np.select([np.isnan(low), Interval(low, low, high).is_invalid()], ["undefined", "invalid"], ""),
            subgroup=subgroup,
            step=np.array(list(steps)),
            step_order=np.array([1 + CASCADE_STEPS.index(step) for step in steps]),
            estimate=estimate,
            ci_low=low,
            ci_high=high,
            loss=np.maximum(-np.diff(estimate, prepend=np.nan), 0),
        )

    def equity_gaps(self, uses: Mapping[str, SurveyUse], readiness: LinkedReadiness) -> None:
        for name, subgroups in GAPS.items():
            if set(subgroups) <= uses.keys():
                first, second = (uses[subgroup] for subgroup in subgroups)
                estimate, interval = equity.gap(first, second, readiness, self.settings.surveys.z)
                is_borrowed = _is_borrowed(first, readiness) | _is_borrowed(second, readiness)
                figures = {"estimate": estimate, "is_borrowed": is_borrowed, **_columns(interval)}
                of_all_types = {column: values[:, :1] for column, values in figures.items()}
                self._add(EQUITY_GAPS, np.minimum(first.n, second.n), gap=name, **of_all_types)

    def _preferred(self, intervals: Mapping[str, Interval]) -> str:
        """Published figures have no records to resample, so rao_wu gives way to score."""
        method = self.settings.effective_coverage.preferred_method
        return method if method in intervals else "score"

    def _add(self, table: Table, n: Floats, fault: Any = "", exists: Any = True, **columns: Any) -> None:
        """Columns broadcast to [1 + R, any]. A `fault` of the interval outranks a small sample."""
        by_size = np.where(np.isnan(n), "ok", sample_status(np.nan_to_num(n), self.settings.surveys))[:, None]
        is_suppressed = by_size == "suppressed"
        columns |= {
            name: np.where(is_suppressed, np.nan, columns[name]) for name in FIGURES if name in columns
        }
        area_id = np.array(self.area_ids)[:, None]
        status = np.where(is_suppressed | (np.asarray(fault) == ""), by_size, fault)
        columns |= {"area_id": area_id, "n": np.rint(n)[:, None], "status": status}
        columns |= {name: value for name, value in self.keys.items() if name in table.names}
        kept, *spread = np.broadcast_arrays((area_id != "") & exists, *columns.values())
        self.blocks[table].append({name: values[kept] for name, values in zip(columns, spread, strict=True)})


def frames_of(written: Iterable[tuple[Rows, Reach]]) -> dict[Table, pd.DataFrame]:
    frames = defaultdict(list)
    for rows, reach in written:
        for table, blocks in rows.blocks.items():
            columns = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
            frame = pd.DataFrame(columns)
            frames[table].append(reach.applied_to(frame) if "is_partial" in table.names else frame)
    return {table: pd.concat(parts, ignore_index=True) for table, parts in frames.items()}


def _columns(interval: Interval) -> dict[str, Floats]:
    return {"se": interval.se, "ci_low": interval.low, "ci_high": interval.high}


def _is_borrowed(use: Use, readiness: LinkedReadiness) -> Bools:
    return roll_up((readiness.is_borrowed & (use.x > 0)).astype(float), np.nan_to_num(use.w)) > 0

"""How often a change of areas is noticed in real counts, and how often one is invented.

python benchmarks/area_changes.py PROJECT KEN

Each of the country's districts is in turn split, renamed, carved, silenced and so on, in January and in July of the
middle year of its monthly counts. The counts' own ups and downs stay as they were reported.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path

import pandas as pd

from healthcov.flows.project import Project
from healthcov.tasks.areas.changes.step import CHANGES_STEP
from healthcov.tasks.areas.changes.verdicts import judge
from healthcov.tasks.areas.changes.witnesses import Place, read_sizes, witnesses_of
from healthcov.tasks.refresh.step_inputs import step_inputs

# What the district keeps from then on, and each new area's name and part of it.
EDITS = {
    "split, related names": (0, {"{} North": 0.6, "{} South": 0.4}),
    "split, new names": (0, {"Kilo": 0.6, "Lima": 0.4}),
    "renaming": (0, {"Kilo": 1}),
    "40% carved out": (0.6, {"Kilo": 0.4}),
    "silence": (0, {}),
    "silence, and a newcomer of 60%": (0, {"Kilo": 0.6}),
    "a newcomer of 40% alone": (1, {"Kilo": 0.4}),
}


def edited(
    sizes: pd.DataFrame, old: Place, month: int, kept: float, parts: dict[str, float]
) -> Iterator[pd.DataFrame]:
    is_later = (sizes["area_id"] == old.area_id) & (sizes["first_month"] >= month)
    yield sizes[~is_later]
    for area_id, part in {old.area_id: kept, **parts}.items():
        if part:
            later = sizes[is_later]
            yield later.assign(area_id=area_id, size=part * later["size"], count=part * later["count"])


def main(root: str, country: str) -> None:
    with step_inputs(Project(Path(root)).folder, CHANGES_STEP.reads, [country]) as inputs:
        settings, sizes = inputs.settings, read_sizes(inputs.sql, inputs.settings.hmis)
        names = ", ".join(field.name for field in fields(Place))
        places = {
            row[0]: Place(*row) for row in inputs.sql.sql(f"select {names} from listed_areas").fetchall()
        }
    sizes = sizes[(sizes["source"] == "hmis") & (sizes["month_count"] == 1)]
    year = int(sizes["first_month"].median()) // 12
    for edit, (kept, parts) in EDITS.items():
        outcomes: Counter[str] = Counter()
        for old in map(places.__getitem__, sorted(set(sizes["area_id"]))):
            new = {name: replace(old, area_id=name, area=name.format(old.area)) for name in parts}
            for month in (12 * year, 12 * year + 6):
                rows = pd.concat(edited(sizes, old, month, kept, parts))
                changes = judge(list(witnesses_of(rows, places | new)), {}, settings).changes
                dated = [change.group for change in changes if not change.doubt]
                found = [({event.place.area_id for event in group.events}, group.month) for group in dated]
                is_right = found == [({old.area_id, *parts}, month)] and kept + sum(parts.values()) == 1
                outcomes["right" if is_right else "wrong" if dated else "unclear" if changes else "none"] += 1
        print(f"{edit}: {dict(outcomes)}")


if __name__ == "__main__":
    main(*sys.argv[1:])

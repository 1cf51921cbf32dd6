"""Time and memory for synthetic facility data, from CSV to a release, at a tenth of the size and whole.

python benchmarks/hmis_scale.py [--facilities 10000] [--layout hmis|hmis-reports|dhis2] [--keep DIR]
"""

import argparse
import sys
import tempfile
from pathlib import Path

import duckdb
from measuring import Measure, healthcov

from healthcov.flows.project import Project
from healthcov.schemas.sql import literal

MONTHS = 60
FACILITIES_IN_DISTRICT = 100
DISTRICTS_IN_REGION = 10
INDICATORS = ["anc1", "anc4", "facility_delivery", "facility_live_births", "csection", "bcg", "ipv1"]
INDICATORS += ["mcv1", "mcv2", "rota1", "rota2", *(f"{v}{n}" for v in ("dtp", "opv", "pcv") for n in "123")]
COLUMNS = {
    "hmis": "'ZZZ' as country, facility as area, period, indicator, value",
    "hmis-reports": "'ZZZ' as country, facility as area, period, indicator, value, 1 as expected_reports, "
    "has_reported::int as received_reports",
    "dhis2": """indicator as "Data", replace(period, '-', '') as "Period", """
    'facility as "Organisation unit", value as "Value"',
}


def write_inputs(folder: Path, facilities: int, layout: str) -> tuple[list[Path], float]:
    """The files, and the sum of their dtp3. One report in 20 is missing; one count in 1,000 is tenfold."""
    areas, counts = folder / "areas.csv", folder / "counts.csv"
    sql = duckdb.connect(config={"memory_limit": "500MB"})
    sql.execute(
        f"""
        set enable_progress_bar = false;
        create macro draw(a, b, c) as hash(a || '/' || b || '/' || c) % 1000000 / 1e6;
        create view units as
        select f, 'Facility ' || f as facility, 'District ' || f // {FACILITIES_IN_DISTRICT} as district,
               'Region ' || f // {FACILITIES_IN_DISTRICT * DISTRICTS_IN_REGION} as region,
               5 + 100 * draw(f, 0, 'size') ^ 2 as size
        from range({facilities}) units(f);
        create view counts as
        select facility, printf('%d-%02d', 2019 + m // 12, m % 12 + 1) as period, indicator,
               draw(f, m, 'report') > 0.05 as has_reported,
               if(has_reported, round(size * (0.8 + 0.4 * draw(f, m, indicator)))
                  * if(draw(m, f, indicator || '!') < 0.001, 10, 1), null)::int as value
        from units, range({MONTHS}) months(m), unnest({INDICATORS}) indicators(indicator);
        copy (
            select 'ZZZ' as country, facility as area, district as parent from units
            union select 'ZZZ', district, region from units
            union select 'ZZZ', region, null from units
            order by all
        ) to {literal(areas)};
        copy (select {COLUMNS[layout]} from counts) to {literal(counts)};
        """
    )
    total = sql.execute("select sum(value) from counts where indicator = 'dtp3'").fetchall()[0][0]
    return [areas, counts], total


def run(folder: Path, facilities: int, layout: str) -> Measure:
    project = Project.create(folder)
    files, total = write_inputs(folder, facilities, layout)
    cost = healthcov(folder, "ingest", *files, "--country", "ZZZ", "--refresh")
    published = project.query(
        "select sum(reported) from service_counts where indicator = 'dtp3' and area_level = 0 and is_annual"
    ).iloc[0, 0]
    if published != total:
        sys.exit(f"The release has {published} doses of dtp3, where the file has {total}.")
    rows = facilities * MONTHS * len(INDICATORS)
    print(f"{facilities:,} facilities, {rows:,} rows: {cost}", flush=True)
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--facilities", type=int, default=10_000)
    parser.add_argument("--layout", choices=COLUMNS, default="hmis")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the projects")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = options.keep or Path(scratch)
        tenth, whole = (
            run(folder / str(n), n, options.layout) for n in (options.facilities // 10, options.facilities)
        )
    print(f"Ten times the rows took {whole.seconds / tenth.seconds:.1f} times as long.")


if __name__ == "__main__":
    main()

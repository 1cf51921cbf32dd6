"""The preferred figures that moved since the release before."""

from collections.abc import Sequence

from ...schemas.sql import literal, literals, no_rows
from ...schemas.tables.core import CHANGES
from ...warehouse.diff import TOLERANCE
from ...warehouse.releases import Release

# Earlier releases, each with the countries whose last release it is.
Baselines = Sequence[tuple[Release, list[str]]]

# For each table: what names a figure, the column that holds it, and which rows are the headline ones.
HEADLINES = {
    "target_population": ("target", "value", "is_preferred"),
    "admin_coverage": ("indicator", "estimate", "is_preferred"),
    "coverage_estimates": ("indicator", "estimate", "true"),
    "effective_coverage": (
        "indicator || ' ' || measure",
        "estimate",
        "is_preferred and subgroup = 'all' and facility_type = 'all'",
    ),
    "family_planning": ("indicator || ' ' || women", "estimate", "is_preferred"),
}


def baselines(earlier: Sequence[Release], countries: Sequence[str]) -> Baselines:
    """Each country's last release. One made with --country stands for no other country."""
    found, seen = [], set()
    for release in reversed(earlier):
        own = [c for c in release.record["countries"] if c not in seen and (not countries or c in countries)]
        seen.update(release.record["countries"])
        if own:
            found.append((release, own))
        if not release.record["only_countries"]:
            break
    return found


def changes_since(before: Baselines) -> str:
    """A query for the `changes` table. An area that is gone has no name to publish, and is left to `diff`."""
    queries = [no_rows(CHANGES.columns)]
    for earlier, countries in before:
        for table, (subject, value, rows) in HEADLINES.items():
            file = earlier.path / "parquet" / f"{table}.parquet"
            if not file.exists():
                continue
            figures = f"""
                select country, area_id, year, {subject} as subject, {value} as figure from {{}}
                where area_level <= 1 and country in ({literals(countries)}) and {rows}"""
            queries.append(
                f"""
                select country, area_id, year, {literal(table)}, subject, {literal(earlier.name)}, old.figure,
                    new.figure, 100 * (new.figure - old.figure) / nullif(old.figure, 0)
                from ({figures.replace("{}", f"read_parquet({literal(file)})", 1)}) as old
                full join ({figures.replace("{}", table, 1)}) as new using (country, area_id, year, subject)
                where (old.figure is null) != (new.figure is null)
                    or abs(new.figure - old.figure) > {TOLERANCE} * abs(old.figure)"""
            )
    return f"select * from ({' union all '.join(queries)}) where area_id in (select area_id from areas)"

"""The preferred figures that moved since the release before, and the gate that holds a release back for them."""

from collections.abc import Sequence

import duckdb

from ...schemas.settings import Settings
from ...schemas.sql import literal, literals, no_rows
from ...schemas.tables.core import CHANGES
from ...warehouse.diff import TOLERANCE
from ...warehouse.releases import Release

# For each table: what names a figure, the column that holds it, and which rows are the headline ones.
HEADLINES = {
    "target_population": ("target", "value", "true"),
    "admin_coverage": ("indicator", "estimate", "true"),
    "effective_coverage": (
        "indicator || ' ' || measure",
        "estimate",
        "subgroup = 'all' and facility_type = 'all'",
    ),
    "family_planning": ("indicator || ' ' || women", "estimate", "true"),
}


def baselines(earlier: Sequence[Release], countries: Sequence[str]) -> list[tuple[Release, list[str]]]:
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


def changes_since(before: Sequence[tuple[Release, list[str]]]) -> str:
    """A query for the `changes` table. An area that is gone has no name to publish, and is left to `diff`."""
    queries = [no_rows(CHANGES.columns)]
    for earlier, countries in before:
        for table, (subject, value, rows) in HEADLINES.items():
            file = earlier.path / "parquet" / f"{table}.parquet"
            if not file.exists():
                continue
            figures = f"""
                select country, area_id, year, {subject} as subject, {value} as figure from {{}}
                where is_preferred and area_level <= 1 and country in ({literals(countries)}) and {rows}"""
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


def reasons_to_hold(
    release: duckdb.DuckDBPyConnection, before: Sequence[tuple[Release, list[str]]], settings: Settings
) -> list[str]:
    gates = {country: settings.for_country(country).gate for _, countries in before for country in countries}
    gates = {c: g for c, g in gates.items() if (g.target_change_pct, g.coverage_change_pct) != (None, None)}
    present = {country for (country,) in release.execute("select distinct country from areas").fetchall()}
    reasons = [f"{country} is no longer in the release" for country in gates if country not in present]
    for country, year, table, subject, old, new, change_pct in release.execute(
        f"""
        select country, year, table_name, subject, before, after, change_pct from changes
        where area_level = 0 and before is not null and country in ({literals(gates)})
        order by abs(change_pct) desc nulls first, country, year, subject"""
    ).fetchall():
        gate, figure = gates[country], f"{country} {subject} in {year}"
        if table == "target_population" and gate.target_change_pct is not None:
            if new is None:
                reasons.append(f"{figure} was {old:,.0f}, and is gone")
            elif change_pct is None or abs(change_pct) > gate.target_change_pct:
                reasons.append(
                    f"{figure} moved from {old:,.0f} to {new:,.0f}, over {gate.target_change_pct:g}%"
                )
        elif table == "admin_coverage" and gate.coverage_change_pct is not None:
            if new is None:
                reasons.append(f"coverage of {figure} was {old:.1%}, and is gone")
            elif 100 * abs(new - old) > gate.coverage_change_pct:
                limit = f"over {gate.coverage_change_pct:g} points"
                reasons.append(f"coverage of {figure} moved from {old:.1%} to {new:.1%}, {limit}")
    return reasons

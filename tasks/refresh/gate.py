"""The gate, which holds a release back where a national figure moved further than the settings allow."""

import duckdb

from ...schemas.settings import Settings
from ...schemas.sql import literals
from .changes import Baselines


def reasons_to_hold(release: duckdb.DuckDBPyConnection, before: Baselines, settings: Settings) -> list[str]:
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

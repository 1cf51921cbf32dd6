"""Which inputs, settings and versions lie behind a difference between two releases, from their records."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ...warehouse.sources import Source
from .request import OPERATING_SECTIONS, SECTIONS_BY_SURVEY, flattened

Record = Mapping[str, Any]


@dataclass(frozen=True)
class Cause:
    """`countries` and `tables` are those that it can have moved; None is all.

    A source that was added, or that only healthcov reads otherwise, `withdraws_input` of none.
    """

    text: str
    countries: frozenset[str] | None = None
    tables: frozenset[str] | None = None
    withdraws_input: bool = True

    def bears_on(self, table: str, country: str | None) -> bool:
        in_country = self.countries is None or country is None or country in self.countries
        return in_country and (self.tables is None or table in self.tables)


def causes_between(old: Record, new: Record) -> list[Cause]:
    return [*causes_in_inputs(old, new), *_of_the_run(old, new)]


def causes_in_inputs(old: Record, new: Record) -> list[Cause]:
    """What the user changed."""
    return [*_of_sources(old, new), *_of_settings(old, new)]


def _of_sources(old: Record, new: Record) -> Iterator[Cause]:
    before, after = ({source["sha256"]: source for source in record["sources"]} for record in (old, new))
    for sha256, stored in (before | after).items():
        if sha256 not in before:
            what = "added"
        elif sha256 not in after:
            what = "removed"
        elif any(before[sha256][part] != stored[part] for part in ("readings", "sequence", "tables")):
            what = "read anew"
        else:
            continue
        source, both = (
            Source.from_record(stored),
            [side[sha256] for side in (before, after) if sha256 in side],
        )
        fed = {table for side in both for table in side["tables"]}
        yield Cause(
            f"{source.file_name} ({source.source_id}) was {what}",
            frozenset(country for side in both for country in side["countries"]),
            _tables_with(old, new, "inputs", fed) | {"sources"},
            withdraws_input=sha256 not in after or both[0]["readings"] != stored["readings"],
        )


def _of_settings(old: Record, new: Record) -> Iterator[Cause]:
    before, after = (dict(flattened(record["settings"])) for record in (old, new))
    for key in before | after:
        path = key.split(".")
        countries = None
        if path[0] == "countries":
            countries, path = frozenset(path[1:2]), path[2:] if path[2:] != ["name"] else ["countries"]
        elif path[0] in SECTIONS_BY_SURVEY and path[1][3:4] == "-":
            countries = frozenset([path[1][:3].upper()])
        if before.get(key) != after.get(key) and path[0] not in OPERATING_SECTIONS:
            first, second = (repr(side[key]) if key in side else "its default" for side in (before, after))
            tables = _tables_with(old, new, "sections", {path[0]})
            yield Cause(f"setting {key} went from {first} to {second}", countries, tables)


def _of_the_run(old: Record, new: Record) -> Iterator[Cause]:
    if moved := [name for name, version in new["versions"].items() if old["versions"].get(name) != version]:
        yield Cause(
            "; ".join(f"{n} went from {old['versions'].get(n)} to {new['versions'][n]}" for n in moved)
        )
    if old["current_year"] != new["current_year"]:
        yield Cause(f"the year went from {old['current_year']} to {new['current_year']}")
    if apart := frozenset(old["countries"]) ^ frozenset(new["countries"]):
        chosen = old["only_countries"] != new["only_countries"]
        yield Cause("--country chose other countries" if chosen else "a country came or went", apart)
    for side, other in ((old, new), (new, old)):
        for failure in sorted(set(side["failures"]) - set(other["failures"])):
            yield Cause(f"release {side['name']} had a failure for {failure}", frozenset([failure[:3]]))


def _tables_with(old: Record, new: Record, kind: str, names: set[str]) -> frozenset[str]:
    tables = [*old["tables"].items(), *new["tables"].items()]
    return frozenset(table for table, about in tables if names & set(about[kind]))

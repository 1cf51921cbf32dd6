"""Whatever happens to some districts, the others' figures stay right, or a finding says that they may not be."""

import os

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

# More, to search further: HEALTHCOV_EXAMPLES=400 pytest tests/tasks/areas/test_properties.py
EXAMPLES = int(os.environ.get("HEALTHCOV_EXAMPLES", 30))
MONTHS = [f"{year}-{month:02}" for year in range(2021, 2025) for month in range(1, 13)]
# A month that is filled in, or a size read from a few months, is off by its season.
TOLERANCE = 0.01

SETTING = st.fixed_dictionaries(
    {
        "sizes": st.lists(st.integers(30, 300), min_size=6, max_size=9, unique=True).map(
            lambda sizes: tuple(101 * size for size in sizes)
        ),
        "regions": st.booleans(),
        "listed": st.sampled_from([None, None, "old", "new", "all"]),
        "census": st.sampled_from([None, 2019]),
        "population": st.sampled_from([None, None, "old", "current"]),
    }
)
WHEN = st.one_of(st.sampled_from(["2023-01", "2022-01", "2024-01"]), st.sampled_from(MONTHS[3:-3]))
PART = st.sampled_from([0.5, 0.2, 0.35, 0.7])
KINDS = (
    "drop",
    "silence",
    "split",
    "split under new names",
    "rename",
    "merge",
    "carve",
    "add",
    "drop a month",
)
EDITS = st.lists(st.tuples(st.sampled_from(KINDS), WHEN, PART), min_size=1, max_size=2)


def edited(country, edits):
    """The first edit falls on Juliet and the second on India."""
    for (kind, when, part), name, other, new in zip(
        edits, ("Juliet", "India"), ("Hotel", "Golf"), "KM", strict=False
    ):
        first, second = {"K": ("Kilo", "Lima"), "M": ("Mike", "Oscar")}[new]
        match kind:
            case "drop":
                country.hush(name)
            case "silence":
                country.hush(name, when)
            case "drop a month":
                country.hush(name, when, when)
            case "split":
                country.move(when, name, **{f"{name} North": part, f"{name} South": 1 - part})
            case "split under new names":
                country.move(when, name, **{first: part, second: 1 - part})
            case "rename":
                country.move(when, name, **{first: 1})
            case "merge":
                country.move(when, name, **{first: 1}).move(when, other, **{first: 1})
            case "carve":
                country.move(when, name, **{first: part})
            case "add":
                country.add(first, round(20_000 * part), when, beside=name)
    return country


def drawn_examples():
    """Hypothesis only draws them, since many countries in one refresh take little longer than one."""
    found = []

    @settings(max_examples=7 * EXAMPLES, phases=[Phase.generate])
    @given(SETTING, EDITS)
    def draw(setting, edits):
        found.append((setting, edits))

    draw()
    # It draws each example again with small changes.
    return found[3::7]


@pytest.fixture(scope="module")
def outcomes(country, published):
    examples = drawn_examples()
    countries = [edited(country(**setting), edits) for setting, edits in examples]
    return list(zip(examples, countries, published(countries), strict=True))


def is_near(value, truth):
    return value == pytest.approx(truth, rel=TOLERANCE)


def untouched(country, rows):
    return rows[rows["area"].isin(set(country.births) - country.changed) & rows["year"].between(2021, 2024)]


def doubted(tables):
    """The areas and years that a flag says may have a wrong share."""
    flags = tables.checks.query("status == 'flag' and check_name == 'area_share_in_doubt'")
    return {
        (area, year)
        for area, period in zip(flags["area"], flags["period"], strict=True)
        for year in range(int(period[:4]), int(period[-4:]) + 1)
    }


def is_unknown(country):
    """No file names a dropped district, so nothing can tell that it is lacking."""
    dropped = [
        name for name in country.births if sum(name == hushed for hushed, _ in country.silent) == len(MONTHS)
    ]
    return bool(dropped) and not (country.listed or country.census or country.population)


def test_the_examples_have_every_kind_of_edit(outcomes):
    assert {kind for (_, edits), *_ in outcomes for kind, *_ in edits} == set(KINDS)


def test_the_other_districts_keep_their_counts(outcomes):
    wrong = []
    for example, country, tables in outcomes:
        given = country.counts().groupby(["area", "indicator", "year"])["value"].sum()
        counts = untouched(country, tables.service_counts.query("is_annual"))
        expected = given[given.index.get_level_values("area").isin(set(country.births) - country.changed)]
        if counts.set_index(["area", "indicator", "year"])["adjusted"].to_dict() != expected.to_dict():
            wrong.append(example)

    assert wrong == []


def test_the_nations_count_is_whole_or_says_what_it_lacks(outcomes):
    wrong = [
        (example, row.year, row.adjusted)
        for example, country, tables in outcomes
        for row in tables.service_counts.query(
            "is_annual and indicator == 'dtp1' and area_id == country"
        ).itertuples()
        if not is_near(row.adjusted, 0.864 * country.true_births(None, row.year))
        and not (row.share_present < 1 or "areas_left_out" in row.adjustment or is_unknown(country))
        and row.year not in {year for _, year in doubted(tables)}
    ]

    assert wrong == []


def test_the_other_districts_keep_their_share_of_the_births_or_are_flagged(outcomes):
    wrong = []
    for example, country, tables in outcomes:
        rows, flagged = (
            untouched(country, tables.target_population.query("target == 'births'")),
            doubted(tables),
        )
        assert len(rows) == 4 * len(set(country.births) - country.changed), example
        wrong += [
            (example, row.area, row.year, row.value / country.true_births(row.area, row.year))
            for row in rows.itertuples()
            if not is_near(row.value, country.true_births(row.area, row.year))
            and (row.area, row.year) not in flagged
            and not is_unknown(country)
        ][:1]

    assert wrong == []


def test_the_other_districts_keep_their_coverage_or_are_flagged(outcomes):
    wrong = []
    for example, country, tables in outcomes:
        rows, flagged = (
            untouched(country, tables.admin_coverage.query("indicator == 'dtp1'")),
            doubted(tables),
        )
        assert len(rows) == 4 * len(set(country.births) - country.changed), example
        wrong += [
            (example, row.area, row.year, row.estimate)
            for row in rows.itertuples()
            if not is_near(row.estimate, 0.9)
            and (row.area, row.year) not in flagged
            and not is_unknown(country)
        ][:1]

    assert wrong == []


def test_a_district_that_only_falls_silent_is_never_ended(outcomes):
    quiet = [
        (example, tables.areas["valid_to"].count())
        for example, _, tables in outcomes
        if {kind for kind, *_ in example[1]} <= {"drop", "silence", "drop a month"}
    ]

    assert quiet and [example for example, ended in quiet if ended] == []

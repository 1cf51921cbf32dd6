"""Each rule is made to fail on a few rows, and what loses its preference is read from the draft."""

import duckdb
import pandas as pd
import pytest

from healthcov.schemas.rules import InInterval, OnePreferred
from healthcov.schemas.settings import Settings
from healthcov.schemas.sql import no_rows, stored_columns
from healthcov.schemas.tables import TABLES, tables_in
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.refresh.self_check.breaches import judge
from healthcov.tasks.refresh.self_check.withdrawal import withdraw

PARENTS = {"XEX": None, "N": "XEX", "S": "XEX", "N1": "N", "N2": "N", "S1": "S", "S2": "S"}
SIZES = {"XEX": 1000, "N": 600, "S": 400, "N1": 350, "N2": 250, "S1": 300, "S2": 100}
COUNTED = {"indicator": "dtp1", "period": "2024", "is_annual": True}


class Draft:
    def __init__(self):
        self.sql, self.filled = duckdb.connect(), {}
        for table in (*tables_in("interim"), *tables_in("published")):
            self.sql.execute(f"create table {table.name} as {no_rows(stored_columns(table))}")
        self.add(
            "areas", *({"area_id": a, "parent_area_id": p, "is_placed": True} for a, p in PARENTS.items())
        )

    def add(self, table, *rows, **shared):
        given = pd.DataFrame(
            [{"country": "XEX", "area_id": "XEX", "year": 2024} | shared | row for row in rows]
        )
        self.sql.register("given", given[[name for name in given if name in TABLES[table].names]])
        self.sql.execute(f"insert into {table} by name from given")
        self.filled[TABLES[table]] = None

    def add_each(self, table, column, sizes, **shared):
        self.add(
            table, *({"area_id": a, column: size} for a, size in sizes.items() if size is not None), **shared
        )

    def targets(self, changed=(), **shared):
        shared = {"target": "births", "method": "combined", "is_preferred": True} | shared
        self.add_each("target_population", "value", SIZES | dict(changed), **shared)

    def check(self, settings=None):
        self.verdict = judge(self.sql, self.filled, ["XEX"], settings or Settings())
        self.findings = [
            breach.as_finding(withdraws)
            for breach, withdraws in zip(
                self.verdict.breaches, withdraw(self.sql, self.verdict.breaches), strict=True
            )
        ]
        return [(row["cause"], row["area_id"]) for row in self.findings]

    def said(self, language="en"):
        return in_words(self.findings[0]["message"], language)

    def lost(self, table="target_population", column="area_id"):
        return {
            value
            for (value,) in self.sql.sql(f"select {column} from {table} where not is_preferred").fetchall()
        }


@pytest.fixture
def draft():
    return Draft()


def test_every_interval_and_every_preference_has_its_rule():
    for table in tables_in("published"):
        lows = {rule.low for rule in table.rules if isinstance(rule, InInterval)}
        assert lows == {name for name in table.names if name.endswith("_low")}, table.name
        has_rule = any(isinstance(rule, OnePreferred) for rule in table.rules)
        assert has_rule == ("is_preferred" in table.names), table.name


def test_sound_figures_pass_and_are_counted(draft):
    draft.targets()
    assert draft.check() == [] and draft.lost() == set()
    passes = {row["subject"]: in_words(row["message"]) for row in draft.verdict.passes()}
    assert passes["adds_up"] == "Areas add up to their parent, in 3 sums."


@pytest.mark.parametrize(
    ("changed", "broken", "lost"),
    [
        # Either district may be at fault, and their region's figure does not rest on them.
        ({"N1": 400}, ["N"], {"N1", "N2"}),
        ({"N1": 300}, ["N"], {"N1", "N2"}),
        # The North's own districts show that it alone is at fault, so the South is spared.
        ({"N": 700}, ["N", "XEX"], {"N", "N1", "N2"}),
        ({"N": 700, "N1": 450}, ["XEX"], set(SIZES) - {"XEX"}),
        # Parts may fall short where one is lacking, but never exceed the whole.
        ({"N2": None}, [], set()),
        ({"N2": None, "N1": 601}, ["N"], {"N1"}),
    ],
)
def test_which_rows_lose_their_preference_when_areas_do_not_add_up(draft, changed, broken, lost):
    draft.targets(changed)
    assert draft.check() == [("adds_up", area) for area in broken] and draft.lost() == lost


def test_a_breach_gives_its_figures_in_both_languages_and_the_row_says_why(draft):
    draft.targets({"N1": 1400}, reason="Pooled.", reason_fr="Combiné.")
    draft.check()
    assert (draft.findings[0]["value"], draft.findings[0]["reference"]) == (1650, 600)
    assert "target_population.value births, the areas below add up to 1,650, against 600 here" in draft.said()
    assert (
        "totalisent 1\u00a0650, contre 600 ici" in draft.said("fr")
        and "not published as preferred" in draft.said()
    )
    english, french = draft.sql.sql(
        "select reason, reason_fr from target_population where area_id = 'N2'"
    ).fetchall()[0]
    assert english.startswith("Not preferred") and english.endswith("does not add up. Pooled.")
    assert french.startswith("Chiffre non retenu") and french.endswith("Combiné.")
    assert "adds_up" not in {row["subject"] for row in draft.verdict.passes()}


def test_an_area_that_has_ended_is_not_lacking_and_may_not_be_counted_beside_its_parts(draft):
    draft.add("areas", {"area_id": "Old", "parent_area_id": "N", "is_placed": True, "valid_to": 2022})
    draft.targets({"N1": 300})
    draft.targets({"Old": 600}, year=2023)
    assert draft.check() == [("adds_up", "N")] * 2
    assert draft.lost(column="area_id || year") == {"N12024", "N22024", "Old2023"}


def test_an_unplaced_name_is_no_part(draft):
    draft.add("areas", {"area_id": "Nord", "parent_area_id": "XEX", "is_placed": False})
    draft.targets({"Nord": 600})
    assert draft.check() == []


@pytest.mark.parametrize(("cause", "broken"), [("two_divisions", []), (None, [("adds_up", "N")])])
def test_only_a_finding_with_a_cause_explains_a_sum(draft, cause, broken):
    draft.targets({"N1": 400})
    draft.add("checks", {"area_id": "N", "check_name": "routine_sum", "status": "flag", "cause": cause})
    assert draft.check() == broken


def test_the_tolerance_can_be_set_for_a_country(draft):
    draft.targets({"N1": 353})
    assert (
        draft.check(Settings.model_validate({"countries": {"XEX": {"self_check": {"sum_tolerance_pct": 1}}}}))
        == []
    )
    assert draft.check() == [("adds_up", "N")]


def test_counts_add_up_beside_what_a_parent_reports_itself(draft):
    sizes = SIZES | {"N1": 300, "S1": 250}
    draft.add_each("service_counts", "adjusted", sizes, **COUNTED)
    draft.add_each(
        "admin_coverage", "numerator", sizes, indicator="dtp1", numerator_source="hmis", is_preferred=True
    )
    draft.add("hmis_series", {"area_id": "N"})
    assert draft.check() == [("adds_up", "S")] * 2 and "Do not rely on" in draft.said()
    assert draft.lost("admin_coverage") == {"S"}


def test_the_unreached_add_up_where_every_area_has_them(draft):
    draft.add_each(
        "coverage_estimates", "unreached", SIZES | {"N1": 700, "N2": None, "S1": 1}, indicator="dtp1"
    )
    assert draft.check() == [("adds_up", "S")]


def test_what_rests_on_a_figure_outside_its_interval_goes_with_it(draft):
    draft.targets()
    draft.targets(target="surviving_infants")
    draft.targets(target="surviving_second_year", year=2025)
    draft.sql.execute(
        "update target_population set ci_low = 410, ci_high = 450 where area_id = 'S' and target = 'births'"
    )
    resting = {"indicator": "dtp1", "target": "surviving_infants"}
    draft.add_each("admin_coverage", "denominator", SIZES, method="combined", is_preferred=True, **resting)
    draft.add_each("coverage_estimates", "unreached", SIZES, **resting)

    assert draft.check() == [("in_interval", "S")]
    assert "400 lies outside its own interval, whose nearer limit is 410" in draft.said()
    south = {"S", "S1", "S2"}
    assert draft.lost() == draft.lost("admin_coverage") == south and len(draft.lost(column="rowid")) == 9
    assert all("rests on a figure" in note for note in draft.lost("admin_coverage", "note"))
    blank = draft.sql.sql("select area_id, evidence from coverage_estimates where unreached is null").df()
    assert set(blank["area_id"]) == south and blank["evidence"].str.contains("withdrew its target").all()


def test_a_share_out_of_range_takes_its_count_of_women_with_it(draft):
    rows = {"mcpr": 1.2, "modern_users": 5000, "traditional_use": 0.1}
    shared = {"women": "all", "model": "survey_only", "is_preferred": True}
    draft.add(
        "family_planning", *({"indicator": code, "estimate": value} for code, value in rows.items()), **shared
    )
    assert (
        draft.check() == [("in_range", "XEX")] and "a share is 1.2, and cannot go beyond 1." in draft.said()
    )
    assert draft.lost("family_planning", "indicator") == {"mcpr", "modern_users"}


@pytest.mark.parametrize(
    ("table", "step", "values", "said"),
    [
        (
            "coverage_estimates",
            "indicator",
            {"dtp1": 0.8, "dtp3": 0.8004, "mcv1": 0.9},
            "dtp3 is 0.8004, and cannot be above dtp1, which is 0.8.",
        ),
        (
            "coverage_cascade",
            "step",
            {"need": 1, "contact": 0.5, "linked_facility": 0.5, "ready": 0.6},
            "ready is 0.6, and cannot be above linked_facility",
        ),
    ],
)
def test_a_cascade_falls(draft, table, step, values, said):
    draft.add(table, *({step: name, "estimate": value} for name, value in values.items()))
    assert draft.check() == [("falls", "XEX")] and said in draft.said()


def test_infants_above_births_lose_their_preference_and_births_keep_theirs(draft):
    rows = [("births", "wpp", 1000), ("surviving_infants", "census", 1010)]
    draft.add(
        "target_population", *({"target": t, "method": m, "value": v} for t, m, v in rows), is_preferred=True
    )
    assert draft.check() == [("falls", "XEX")] and draft.lost(column="target") == {"surviving_infants"}


@pytest.mark.parametrize(("status", "broken"), [("flag", []), ("pass", [("falls", "N")])])
def test_shares_of_a_programmes_impossible_targets_are_left_to_its_finding(draft, status, broken):
    rows = [{"target": "births", "value": 1000}, {"target": "surviving_infants", "value": 1010}]
    draft.add("target_population", *rows, method="reported", is_preferred=True)
    draft.add("target_population", *rows, area_id="N", method="combined", is_preferred=True)
    draft.add("checks", {"check_name": "implied_imr", "status": status})
    assert draft.check() == broken


def test_two_preferred_rows_both_lose(draft):
    shared = {"indicator": "anc4", "measure": "score", "is_preferred": True}
    draft.add(
        "effective_coverage",
        {"method": "delta"},
        {"method": "score"},
        {"method": "delta", "year": 2020},
        **shared,
    )
    assert draft.check() == [("one_preferred", "XEX")] and "2 rows were marked" in draft.said()
    assert draft.lost("effective_coverage", "year") == {2024}


def test_a_gap_in_targets_is_a_breach_only_where_the_inputs_give_a_figure(draft):
    shared = {"target": "births", "method": "wpp", "value": 100, "is_preferred": True}
    draft.add("target_population", {"year": 2019}, {"year": 2024}, **shared)
    assert draft.check() == []
    draft.add("guide_targets", {"year": 2018}, {"year": 2020}, {"year": 2021}, **shared)
    assert draft.check() == [("unbroken", "XEX")] and "lacks 2020–2021, though" in draft.said()
    assert draft.lost() == set()


@pytest.mark.parametrize(("note", "broken"), [("Part of a cohort.", []), (None, [("unbroken", "XEX")])])
def test_a_gap_in_coverage_is_a_breach_unless_a_row_explains_it(draft, note, broken):
    draft.add("target_population", {"year": 2023}, target="births", value=100, is_preferred=True)
    rows = [{"year": year, "is_preferred": year != 2023} for year in (2022, 2023, 2024)]
    draft.add("admin_coverage", *rows, indicator="bcg", target="births", note=note)
    assert draft.check() == broken


def test_a_year_without_coverage_is_a_breach_unless_a_finding_explains_it(draft):
    draft.add("target_population", {"year": 2023}, target="births", value=100, is_preferred=True)
    draft.add(
        "admin_coverage", {"year": 2022}, {"year": 2024}, indicator="bcg", target="births", is_preferred=True
    )
    draft.add("programme_series", {"year": 2023}, vaccine="bcg", doses=15)
    assert draft.check() == [("unbroken", "XEX")]
    draft.add("checks", {"year": 2023}, check_name="doses_part_of_cohort", subject="bcg")
    assert draft.check() == []


def test_estimates_have_every_year(draft):
    draft.add("coverage_estimates", {"year": 2022}, {"year": 2024}, indicator="dtp1")
    assert draft.check() == [("unbroken", "XEX")]

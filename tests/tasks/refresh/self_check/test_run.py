"""The self-check within a refresh, with a step whose results are spoilt."""

from dataclasses import replace

import pytest

from healthcov.schemas.tables.coverage import ADMIN_COVERAGE, TARGET_POPULATION
from healthcov.tasks.audit.rebuilding import differences_on_rebuilding
from healthcov.tasks.refresh import step_jobs


@pytest.fixture
def spoil(monkeypatch):
    step_named = step_jobs.step_named

    def change(table, query):
        def named(name):
            step = step_named(name)

            def compute(inputs):
                results = dict(step.compute(inputs))
                return results | {table: results[table].query("given", query)}

            return replace(step, compute=compute) if table in step.writes else step

        monkeypatch.setattr(step_jobs, "step_named", named)

    return change


def flags(project, release=None):
    query = "select country, subject from checks where check_name = 'self_check' and status = 'flag'"
    return project.query(query, release=release).values.tolist()


def test_the_demo_passes_every_kind_of_rule(demo_release):
    rows = demo_release.query("from checks where check_name = 'self_check'")
    assert set(rows["status"]) == {"pass"} and (rows["message"] != rows["message_fr"]).all()
    assert set(rows["subject"]) == {
        "adds_up",
        "in_interval",
        "in_range",
        "falls",
        "one_preferred",
        "unbroken",
    }


def test_a_broken_figure_leaves_the_views_and_shows_in_changes_and_the_release_is_rebuilt(project, spoil):
    spoilt = "country = 'KEN' and year = 2024 and target = 'births'"
    spoil(TARGET_POPULATION, f"select * replace (if({spoilt}, value + 1, ci_low) as ci_low) from given")
    result = project.refresh(force=True)

    assert not result.is_held and not result.failures
    assert ["KEN", "in_interval target_population.value births reported"] in flags(project)
    assert any(line.startswith("Self-check: BROKEN (in_interval ") for line in result.summary())
    for view in ("best_targets", "best_coverage"):
        assert set(project.query(f"from {view} where year = 2024")["country"]) == {"UGA"}
    gone = project.query(
        f"select before from changes where {spoilt.replace('target', 'subject')} and after is null"
    )
    assert gone["before"].tolist() == [1000]
    assert differences_on_rebuilding(project.folder, result.release) == []


def test_a_table_that_vanishes_holds_the_release_though_a_file_was_added(project, programme, spoil):
    spoil(ADMIN_COVERAGE, "from given where country != 'UGA'")
    project.ingest(programme(country="UGA", births=1100))
    result = project.refresh()

    assert result.is_held and flags(project, "held") == [["UGA", "nothing_vanished admin_coverage"]]
    assert result.release.record["held_for"][0].startswith("UGA: The table admin_coverage had 4 rows")
    assert differences_on_rebuilding(project.folder, project.accept()) == []


def test_a_changed_setting_is_a_reason_only_for_its_own_country(project, spoil):
    spoil(ADMIN_COVERAGE, "from given where false")
    project.folder.settings_file.write_text("[countries.UGA.hmis]\nnmr = 0.03\n")
    assert project.refresh(force=True).is_held
    assert flags(project, "held") == [["KEN", "nothing_vanished admin_coverage"]]


def test_choosing_countries_and_retracting_files_are_no_vanishing(project, write):
    assert not project.refresh("KEN").is_held
    project.ingest(
        write("births.csv", "country,year,births,source,base_year\nKEN,2024,900,projection,2019\n")
    )
    for source in project.sources()[:2]:
        project.retract(source.source_id)
    result = project.refresh()
    assert not result.is_held and project.query("from admin_coverage").empty
    assert any(
        line.startswith("Self-check: passed") and "nothing_vanished" in line for line in result.summary()
    )

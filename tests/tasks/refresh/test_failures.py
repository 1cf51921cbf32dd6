"""A step that crashes, a source that cannot be read, and a part of the report that cannot be drawn."""

from contextlib import contextmanager
from dataclasses import replace

import pytest

from healthcov.schemas.errors import Fault, HealthcovError, InputError
from healthcov.schemas.tables.coverage import ADMIN_COVERAGE
from healthcov.tasks.audit.rebuilding import differences_on_rebuilding
from healthcov.tasks.ingest import loaded_sources
from healthcov.tasks.refresh import step_jobs
from healthcov.tasks.refresh.causes import causes_between
from healthcov.tasks.refresh.step_inputs import step_inputs
from healthcov.tasks.report import pages
from healthcov.warehouse.files import remove_folder


@contextmanager
def as_a_user():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HEALTHCOV_DEBUG", "")
        yield patch


@contextmanager
def crashing(step_name, country):
    step_named = step_jobs.step_named

    def named(name):
        step = step_named(name)
        compute = lambda inputs: 1 / 0 if country in inputs.countries else step.compute(inputs)  # noqa: E731
        return replace(step, compute=compute) if name == step_name else step

    with as_a_user() as patch:
        patch.setattr(step_jobs, "step_named", named)
        yield


def countries_in(project, table, release=None):
    return set(project.query(f"from {table}", release=release)["country"])


def latest(project):
    return (project.folder.releases / "LATEST").read_text().strip()


def test_a_release_that_would_lose_results_is_held_until_the_step_is_mended(project):
    first, standing = latest(project), project.refresh().release
    with crashing("admin_coverage", "UGA"):
        forced, again = project.refresh(force=True), project.refresh()
    for result in (forced, again):
        assert result.is_held and latest(project) == first
        assert [line[:35] for line in result.failures] == ["UGA: The step admin_coverage failed"]
    assert forced.release.record["held_for"][0].startswith("UGA would lose rows of admin_coverage (")
    assert countries_in(project, "admin_coverage", "held") == {"KEN"}
    assert not any("BROKEN" in line or "no setting changed" in line for line in forced.summary())
    [cause] = causes_between(standing.record, forced.release.record)
    assert cause.text.startswith(f"release {forced.release.name} had a failure for UGA: The step")
    [row] = project.query("from checks where check_name = 'step_failed'", release="held").itertuples()
    assert row.country == "UGA" and "a échoué" in row.message_fr and "ZeroDivisionError" in row.message_fr

    mended = project.refresh()
    assert mended.is_new and not mended.is_held and not mended.failures and latest(project) != first
    assert countries_in(project, "admin_coverage") == {"KEN", "UGA"} and not project.folder.held.exists()


def test_an_accepted_failure_is_still_a_failure_but_holds_nothing_more(project, programme):
    with crashing("admin_coverage", "UGA"):
        # A release of Kenya alone must not hide what Uganda had.
        assert not project.refresh("KEN").failures
        assert project.refresh(force=True).is_held
        accepted = project.accept()
        again = project.refresh()
        assert again.failures and not again.is_new and again.release == accepted
        project.ingest(programme(births=1100))
        later = project.refresh()
        assert later.failures and later.is_new and not later.is_held
        assert differences_on_rebuilding(project.folder, later.release) == []


@pytest.mark.parametrize("step", ["areas", "guide_targets"])
def test_a_new_countrys_failure_loses_nothing_so_the_others_are_published(
    project, programme, reported_births, step
):
    project.ingest([programme("a.csv", country="TZA"), programme("b.csv", births=1100)])
    with crashing(step, "TZA"):
        result = project.refresh()
    assert result.failures and not result.is_held and reported_births(project) == [1100]
    failed = project.query("select area, subject from checks where check_name = 'step_failed'")
    assert failed.values.tolist() == [["Tanzania", step]]


def test_a_source_that_has_become_unreadable_holds_the_release(project, programme, reported_births):
    """The earlier file's figures would come back in its place, with no row lost."""
    project.ingest(programme("later.csv", births=1100))
    project.refresh()
    stage = loaded_sources.stage

    def refusing(folder, source, *rest):
        if source.file_name == "later.csv":
            raise InputError(source.file_name, [Fault("it has no header")])
        return stage(folder, source, *rest)

    project.folder.warehouse.unlink()
    with as_a_user() as patch:
        patch.setattr(loaded_sources, "stage", refusing)
        result = project.refresh()
    assert result.is_held and "later.csv cannot be read" in result.release.record["held_for"][0]
    assert "no header" in result.failures[0] and reported_births(project) == [1100]


def test_a_section_that_cannot_be_drawn_is_a_failure_and_is_tried_again(project):
    with as_a_user() as patch:
        patch.setitem(pages.COUNTRY_SECTIONS, "summary", lambda country: 1 / 0)
        result, again = project.refresh(force=True), project.refresh()
    assert not result.is_held and "summary could not be drawn" in result.failures[0]
    assert again.failures == result.failures and not again.is_new
    mended = project.refresh()
    assert mended.is_new and not mended.failures


def test_other_commands_do_not_go_on_after_a_crash(project):
    remove_folder(project.folder.results)
    with crashing("admin_coverage", "UGA"):
        with pytest.raises(HealthcovError, match="UGA, admin_coverage: ZeroDivisionError"):
            differences_on_rebuilding(project.folder, project.releases()[0])
        with pytest.raises(HealthcovError, match="UGA"), step_inputs(project.folder, [ADMIN_COVERAGE]):
            pass

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from healthcov.flows.runs import run_refresh
from healthcov.tasks.refresh.computation import StepReport
from healthcov.tasks.refresh.request import RefreshRequest
from healthcov.warehouse.connection import scratch_database
from healthcov.warehouse.diff import compare_releases

COUNTRY = st.sampled_from(["KEN", "UGA"])
SIZE = st.integers(500, 2000)
FILES = {
    "programme": "country,area,year,vaccine,target,doses\n{0},East,2024,bcg,{1},400\n{0},,2024,bcg,3000,{1}\n",
    "census": "country,area,year,population\n{0},East,2019,{1}0\n{0},Levant,2019,9000\n",
    "births": "country,year,births,source,base_year\n{0},2024,{1},projection,2019\n",
    "hmis": "country,area,period,indicator,value\n{0},East,2024,dtp1,{1}\n{0},Levant,2024,dtp1,300\n",
    "areas": "country,area,parent,alias\n{0},East,Region {1},\n{0},West,Region {1},Levant\n",
}
EDITS = st.one_of(
    st.tuples(st.sampled_from(list(FILES)), COUNTRY, SIZE),
    st.tuples(st.sampled_from(["retract", "setting"]), COUNTRY, SIZE),
)


def computed_in_refresh(project):
    computed = set()

    def track(name, work, after=()):
        result = work()
        computed.update(result.computed if isinstance(result, StepReport) else ())
        return result

    run_refresh(project.folder, RefreshRequest(), track)
    return computed


def test_only_the_touched_country_is_computed_again(project, programme):
    project.ingest(programme(country="UGA", births=1100))
    assert computed_in_refresh(project) == {"UGA"}
    project.folder.settings_file.write_text('[report]\nlanguage = "fr"\n')
    assert computed_in_refresh(project) == set()
    project.folder.settings_file.write_text("[countries.KEN.hmis]\nnmr = 0.03\n")
    assert computed_in_refresh(project) == {"KEN"}


@settings(max_examples=3, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(edits=st.lists(EDITS, min_size=2, max_size=3, unique=True))
def test_a_refresh_equals_a_forced_one(project, write, edits):
    """The project carries on from one example to the next, so that the history grows long."""
    for kind, country, size in edits:
        if kind == "setting":
            project.folder.settings_file.write_text(f"[countries.{country}.hmis]\nnmr = {size / 50_000}\n")
        elif kind == "retract":
            project.retract(project.sources()[size % len(project.sources())].source_id)
        else:
            project.ingest(write(f"{kind}.csv", FILES[kind].format(country, size)))
    incremental, forced = project.refresh().release, project.refresh(force=True).release
    with scratch_database() as sql:
        assert incremental != forced and compare_releases(sql, incremental.path, forced.path) == []

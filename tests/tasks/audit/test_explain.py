from healthcov.tasks.audit.explain import Tracer, as_rows
from healthcov.tasks.audit.find_row import find_row
from healthcov.tasks.audit.rebuilding import computation_of


def test_explain_reaches_the_file_and_row(project, healthcov):
    run = healthcov(
        "explain", "best_coverage", "country=UGA", "year=2024", "indicator=dtp3", cwd=project.root
    )
    assert "Formula" in run.stdout and "File UGA.csv, rows 5" in run.stdout and "KEN.csv" not in run.stdout
    vague = healthcov("explain", "best_coverage", "country=UGA", cwd=project.root)
    assert vague.returncode == 1 and "indicator= bcg, dtp3" in vague.stderr


def test_every_kind_of_figure_in_the_demo_is_traced_to_a_file(demo_release):
    from healthcov.schemas.tables import tables_in
    from healthcov.warehouse.connection import open_read_only

    def has_origin(trace):
        return any(found.origins or any(map(has_origin, found.traces)) for found in trace.inputs)

    [release] = demo_release.releases()
    untraced = []
    with (
        open_read_only(release.database) as database,
        computation_of(demo_release.folder, release, "explain", from_nothing=False) as computation,
    ):
        for table in tables_in("published"):
            if "year" not in table.names or table.name in (
                "checks",
                "changes",
                "hmis_parameters",
                "emu_variance",
                "survey_indicators",
            ):
                continue
            kinds = "method" if "method" in table.names and "is_preferred" in table.names else "country"
            for row in as_rows(
                database.execute(
                    f"select distinct on ({kinds}) * from {table.name} order by year desc, area_level desc"
                )
            ):
                key = {name: str(row[name]) for name in table.key_names}
                assert find_row(database, table.name, key) == (table, row)
                if not has_origin(Tracer(database, computation, "XEX").trace(table, row)):
                    untraced.append((table.name, key))
    assert untraced == []

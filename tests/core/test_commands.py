import json
import stat
import tomllib

import pytest

from healthcov.schemas.errors import SettingsError
from healthcov.schemas.settings import Settings
from healthcov.schemas.settings.description import commented_settings
from healthcov.schemas.settings.loading import parse_settings
from healthcov.tasks.audit.explain import Tracer, as_rows
from healthcov.tasks.audit.find_row import find_row
from healthcov.tasks.audit.rebuilding import computation_of


def test_sql_keeps_full_precision_and_text(first_release, healthcov):
    query = "select 1 / 3 as third, '=1+1' as name, null as gap, 'nan'::double as odd, -2 as loss"
    as_json = healthcov("-p", first_release.root, "sql", query, "--format", "json")
    assert json.loads(as_json.stdout) == [
        {"third": 1 / 3, "name": "=1+1", "gap": None, "odd": None, "loss": -2}
    ]
    as_csv = healthcov("sql", "--format", "csv", input=f"{query};\n", cwd=first_release.root)
    assert as_csv.stdout == f"third,name,gap,odd,loss\n{1 / 3},'=1+1,,,-2\n"


@pytest.mark.parametrize(
    "query",
    ["delete from areas", "copy areas to 'out.csv'", "attach 'x.db'", "from 'healthcov.toml'", "selec 1"],
)
def test_sql_changes_nothing(project, healthcov, hashes, query):
    before = hashes(project.root)
    run = healthcov("sql", query, cwd=project.root)
    assert (run.returncode, run.stdout, "Traceback" in run.stderr) == (1, "", False)
    assert hashes(project.root) == before


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["nonsense"], 2, "No such command"),
        (["ingest", "x.csv", "--set", "sheet"], 2, "KEY=VALUE"),
        (["ingest", "absent.csv"], 1, "no such file"),
        (["sql", "select 1", "--release", "1999.1"], 1, "no release '1999.1'"),
        (["refresh", "-p", "elsewhere"], 1, "healthcov init"),
        (["demo", "."], 1, "holds other work"),
    ],
)
def test_a_wrong_call_gets_plain_words(project, healthcov, arguments, code, words):
    run = healthcov(*arguments, cwd=project.root)
    assert (run.returncode, words in run.stderr, "Traceback" in run.stderr) == (code, True, False)


def test_diff_names_the_largest_change_and_its_input(project, programme, healthcov):
    project.ingest([programme("new.csv", births=1500), programme("other.csv", country="UGA", births=1010)])
    project.refresh()
    names = [release.name for release in project.releases()]
    rows = json.loads(
        healthcov("diff", *names, "--table", "target_population", "--format", "json", cwd=project.root).stdout
    )
    assert (rows[0]["country"], rows[0]["change_pct"]) == ("KEN", pytest.approx(50))
    assert {(row["country"], row["because"].split()[0]) for row in rows} == {
        ("KEN", "new.csv"),
        ("UGA", "other.csv"),
    }
    assert "target_population: 0 added, 0 removed" in healthcov("diff", *names, cwd=project.root).stdout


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


def test_verify_rebuilds_an_earlier_release_and_finds_tampering(project, programme, healthcov):
    [first] = project.releases()
    project.retract("KEN.csv")
    project.ingest(programme(births=2000))
    project.folder.settings_file.write_text('[countries.KEN]\nname = "Jamhuri"\n')
    run = healthcov("verify", first.name, cwd=project.root)
    assert run.returncode == 0 and "same numbers" in run.stdout
    table = first.path / "csv" / "areas.csv"
    table.chmod(stat.S_IWRITE | stat.S_IREAD)
    table.write_text("changed")
    run = healthcov("verify", cwd=project.root)
    assert run.returncode == 1 and "csv/areas.csv has been changed" in run.stderr


def test_the_commented_settings_are_the_defaults():
    text = commented_settings()
    assert tomllib.loads(text) == {}
    sections = [
        block
        for block in text.split("\n\n")[1:]
        if "NAME]" not in block and "NAME." not in block and "KEN]" not in block
    ]
    lines = [
        line[2:]
        for block in sections
        for line in block.splitlines()
        if line.startswith("# ") and not line.endswith("= ...")
    ]
    assert len(lines) > 100
    assert parse_settings("\n".join(lines).encode()).model_dump() == Settings().model_dump()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_notepad_saves_them(encoding):
    settings = parse_settings('[countries.CIV]\r\nname = "Côte"\r\n'.encode(encoding))
    assert settings.countries["CIV"].name == "Côte"


def test_an_unknown_setting_names_the_nearest():
    with pytest.raises(SettingsError, match=r"countries.KEN.gate.target_change: .* 'target_change_pct'"):
        parse_settings(b"[countries.KEN.gate]\ntarget_change = 5")

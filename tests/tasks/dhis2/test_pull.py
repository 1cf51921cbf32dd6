"""`pull dhis2` against a server on 127.0.0.1 that answers from recorded or synthetic data, and fails."""

import base64
import json
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from healthcov.flows.pulling import pull_dhis2
from healthcov.schemas.errors import HealthcovError
from healthcov.schemas.settings.loading import parse_settings
from healthcov.tasks.dhis2 import server as client
from healthcov.tasks.dhis2.fetch import fetch

TOKEN = "d2pat_5xVA12xyUbWNedQxy4ohH77WlxRGVvZZ1151814092"
ROOT, ANC1, ANC2, FORM = "ImspTQPwCqd", "fbfJHSPpUQD", "cYeuwXTCPkU", "BfMAe6Itzgt"
LISTS = ("organisationUnits", "dataElements", "categoryOptionCombos", "dataSets")
HEADERS = [{"name": name} for name in ("dx", "co", "ou", "pe", "value")]
SCHEDULED_REFRESH = """
from healthcov.flows.prefect_start import PrefectStart
from healthcov.warehouse.folder import ProjectFolder
with PrefectStart(ProjectFolder.open(".")) as prefect:
    assert prefect.wait(will_refresh=True)
    from healthcov.flows.prefect_flows import refresh_flow
    refresh_flow(".", scheduled=True)
"""


class Dhis2(ThreadingHTTPServer):
    """`faults` maps a request's number, from 1, to what happens in place of its answer."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.faults = [], {}
        self.login, self.row_limit, self.info = f"ApiToken {TOKEN}", 50_000, {"calendar": "iso8601"}
        districts = [f"district00{n}" for n in range(4)]
        units = [{"id": ROOT, "name": "Sierra Leone", "level": 1, "path": f"/{ROOT}"}]
        units += [
            {"id": d, "name": f"District {d[-1]}", "level": 2, "path": f"/{ROOT}/{d}"} for d in districts
        ]
        self.lists = {
            "organisationUnits": units,
            "dataElements": [{"id": ANC1, "name": "ANC 1st visit"}, {"id": ANC2, "name": "ANC 2nd visit"}],
            "dataSets": [{"id": FORM, "name": "ANC", "dataSetElements": [{"dataElement": {"id": ANC1}}]}],
        }
        cells = [(unit, month) for unit in districts for month in ("202306", "202307", "202308")]
        self.rows = [[dx, "pq2XI5kz2BY", *cell, "10"] for dx in (ANC1, ANC2) for cell in cells]
        self.rows += [
            [f"{FORM}.{m}_REPORTS", "", *c, n] for m, n in (("EXPECTED", "5"), ("ACTUAL", "4")) for c in cells
        ]
        self.entered = []

    def replay(self, folder):
        def listed(pattern, key):
            return [
                row for path in sorted(folder.glob(pattern)) for row in json.loads(path.read_bytes())[key]
            ]

        self.lists = {name: listed(f"{name}*.json", name) for name in LISTS}
        self.rows = listed("analytics-district-co-*", "rows")
        self.entered = listed("dataValueSets-one-period-*", "dataValues")
        self.info = json.loads((folder / "system-info.json").read_bytes())

    def answer(self, resource, query):
        if resource == "system/info":
            return 200, self.info
        if resource == "analytics":
            return self.analytics({name[:2]: name[3:].split(";") for name in query["dimension"]})
        if resource == "dataValueSets":
            units, periods = self.under(query["orgUnit"]), query["period"]
            return 200, {
                "dataValues": [v for v in self.entered if v["period"] in periods and v["orgUnit"] in units]
            }
        entries, page, size = self.lists.get(resource, []), int(query["page"][0]), int(query["pageSize"][0])
        pager = {"page": page, "pageCount": -(-len(entries) // size), "total": len(entries)}
        return 200, {"pager": pager, resource: entries[(page - 1) * size : page * size]}

    def under(self, parents):
        return {u["id"] for u in self.lists["organisationUnits"] if set(parents) & set(u["path"].split("/"))}

    def analytics(self, asked):
        units = asked["ou"]
        if units[0].startswith("LEVEL"):
            units = self.under(units[1:] or [ROOT])
        rows = [
            row for row in self.rows if row[0] in asked["dx"] and row[2] in units and row[3] in asked["pe"]
        ]
        if len(rows) > self.row_limit:
            return 409, {"errorCode": "E7128", "message": "Query result set exceeded max limit"}
        return 200, {"headers": HEADERS, "rows": rows}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        self.server.requests.append(self.path)
        fault = self.server.faults.get(len(self.server.requests))
        if fault == "hang up":
            return
        status, content = self.server.answer(address.path.removeprefix("/api/"), parse_qs(address.query))
        if self.headers["Authorization"] != self.server.login:
            status, content = 401, {"message": f"Unauthorized: {self.headers['Authorization']}"}
        status, content, headers = fault if isinstance(fault, tuple) else (status, content, {})
        body = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[:20] if fault == "cut short" else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("DHIS2_TOKEN", TOKEN)
    with Dhis2() as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(client, "sleep", waited.append)
    return waited


def settings_for(server, extra="", months=("2023-06", "2023-08")):
    return f"""
        [hmis.elements]
        anc1 = "ANC 1st visit"
        anc2 = "{ANC2}"
        [dhis2]
        url = "{server.url}"
        first_month = "{months[0]}"
        last_month = "{months[1]}"
        {extra}"""


@pytest.fixture
def pull(server, tmp_path):
    return lambda extra="": fetch(parse_settings(settings_for(server, extra).encode()), tmp_path)


def rows_in(fetched):
    return sorted(row for file in fetched.files for row in json.loads(file.read_bytes()).get("rows", []))


def test_the_command_pulls_the_recorded_server_and_keeps_no_secret(
    server, hmis_data, make_project, healthcov, series_of
):
    server.replay(hmis_data / "dhis2" / "api-2.41")
    server.faults = {3: (503, {"message": TOKEN}, {})}
    project = make_project(settings_for(server, "backoff_seconds = 0"))
    done = healthcov("pull", "dhis2", "-p", project.root)
    assert done.returncode == 0, done.stderr
    assert "Pulled 9 answers for SLE: 9 new" in done.stdout
    made = series_of(project)
    assert made["hmis_series"].groupby("indicator")["value"].sum().to_dict() == {
        "anc1": 68_443,
        "anc2": 65_539,
    }
    assert len(made["areas"]) == 1_332
    written = [path.read_bytes() for path in project.root.rglob("*") if path.is_file()]
    assert not any(TOKEN.encode() in text for text in [*written, (done.stdout + done.stderr).encode()])


def test_values_as_entered(server, hmis_data, pull):
    server.replay(hmis_data / "dhis2" / "api-2.41")
    fetched = pull('endpoint = "dataValueSets"')
    values = [v for file in fetched.files for v in json.loads(file.read_bytes()).get("dataValues", [])]
    assert sum(float(value["value"]) for value in values) == 735


def test_each_pull_revises_the_last_even_back_to_an_earlier_answer(server, make_project, series_of):
    project = make_project(settings_for(server, months=("2023-06", "2023-06")))
    assert len(pull_dhis2(project).ingested.accepted) == 5
    assert not pull_dhis2(project).ingested.accepted
    for value in ("99", "10"):
        server.rows[0][-1] = value
        assert len(pull_dhis2(project).ingested.accepted) == 1
    anc1 = series_of(project)["hmis_series"].query("indicator == 'anc1'")
    assert anc1[["value", "reporting_rate_pct"]].to_numpy().tolist() == [[10, 80]] * 4


def test_a_scheduled_refresh_pulls_first_and_publishes_though_the_server_refuses(server, make_project):
    project = make_project(settings_for(server))

    def scheduled_refresh():
        variables = os.environ | {"PREFECT_API_URL": ""}
        command = [sys.executable, "-c", SCHEDULED_REFRESH]
        return subprocess.run(command, cwd=project.root, env=variables, capture_output=True, text=True)

    run = scheduled_refresh()
    assert run.returncode == 0, run.stderr
    total = (
        "select sum(reported) from service_counts where area_level = 0 and indicator = 'anc1' and is_annual"
    )
    assert project.query(total).iloc[0, 0] == 120
    assert not list((project.folder.work / "pulls").rglob("*.json"))

    server.login = "another"
    project.folder.settings_file.write_text(settings_for(server, '[report]\nlanguage = "fr"'))
    run = scheduled_refresh()
    assert run.returncode == 1 and "DHIS2 was not pulled" in run.stderr and len(project.releases()) == 2


def test_a_wrong_option_is_refused_without_waiting_for_another_writer(server, make_project, healthcov):
    project = make_project(settings_for(server))
    with project.folder.writing():
        run = healthcov("pull", "dhis2", "--from", "June", cwd=project.root, timeout=120)
    assert run.returncode == 1 and "options cannot be used" in run.stderr and "Waiting" not in run.stderr


def test_metadata_come_in_pages(server, pull):
    fetched = pull("page_size = 2")
    assert sum(file.name.startswith("organisationUnits") for file in fetched.files) == 3


def test_requests_stay_under_the_row_limit(server, pull):
    server.row_limit = 3
    fetched = pull("row_limit = 3")
    assert rows_in(fetched) == sorted(server.rows)
    assert sum("analytics" in path for path in server.requests) == fetched.request_count


def test_a_lower_limit_than_the_settings_say_is_found_out(server, pull):
    server.row_limit = 1
    assert rows_in(pull()) == sorted(server.rows)


def test_a_limit_that_nothing_fits_is_explained(server, pull):
    server.row_limit = 0
    with pytest.raises(HealthcovError, match=r"409, E7128.*keyAnalyticsMaxLimit"):
        pull()


def test_passing_faults_are_retried_with_longer_waits(server, pull, waits):
    server.faults = {
        6: "hang up",
        7: "cut short",
        8: (502, b"<html>", {}),
        9: (429, {}, {"Retry-After": "30"}),
    }
    assert rows_in(pull()) == sorted(server.rows)
    assert waits == [1, 2, 4, 30]


@pytest.mark.parametrize(("hours", "reused"), [(48, 6), (0, 0)])
def test_a_broken_pull_resumes_unless_it_is_stale(server, pull, waits, hours, reused):
    server.faults = dict.fromkeys(range(8, 14), (500, {}, {}))
    with pytest.raises(HealthcovError, match=r"6 tries.*goes on from there"):
        pull()
    server.requests, server.faults = [], {}
    fetched = pull(f"resume_hours = {hours}")
    assert rows_in(fetched) == sorted(server.rows)
    assert (fetched.reused_count, len(server.requests)) == (reused, 11 - reused)


def test_a_refused_login_is_not_retried_or_echoed(server, pull):
    server.login = "another"
    with pytest.raises(HealthcovError, match=r"HTTP 401.*DHIS2_TOKEN is wrong or has expired") as refusal:
        pull()
    assert TOKEN not in str(refusal.value)
    assert len(server.requests) == 1


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (
            (409, {"errorCode": "E7120", "message": f"No access for {TOKEN}"}, {}),
            r"409, E7120.*\[hidden\].*may not see",
        ),
        ((403, {}, {}), "HTTP 403"),
        ((302, b"", {"Location": "/login.html"}), "redirects to /login.html"),
        ((200, b"<!DOCTYPE html>", {}), "web page"),
    ],
)
def test_refusals_are_put_in_plain_words(server, pull, fault, words):
    server.faults = {6: fault}
    with pytest.raises(HealthcovError, match=words):
        pull()
    assert len(server.requests) == 6


def test_a_password_serves_where_there_is_no_token(server, pull, monkeypatch):
    for name in ("DHIS2_TOKEN", "DHIS2_PASSWORD"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("DHIS2_USERNAME", "analyst")
    with pytest.raises(HealthcovError, match="no DHIS2 login"):
        pull()
    monkeypatch.setenv("DHIS2_PASSWORD", "pässword")
    server.login = "Basic " + base64.b64encode("analyst:pässword".encode()).decode()
    assert rows_in(pull()) == sorted(server.rows)


def test_no_login_goes_unencrypted_to_another_machine(server, pull, monkeypatch):
    monkeypatch.setattr(client, "OWN_MACHINE", ())
    with pytest.raises(HealthcovError, match="not encrypted"):
        pull()
    assert not server.requests


def test_periods_are_asked_for_in_the_server_s_calendar(server, pull):
    server.info = {"calendar": "ethiopian"}
    server.rows = [[ANC1, "pq2XI5kz2BY", "district000", "201510", "7"]]
    fetched = pull()
    assert (fetched.calendar, rows_in(fetched)) == ("ethiopian", server.rows)


def test_a_misspelt_element_is_named_with_the_nearest(pull):
    with pytest.raises(HealthcovError, match="nearest is 'ANC 1st visit'"):
        pull('elements = ["ANC 1st vist"]')

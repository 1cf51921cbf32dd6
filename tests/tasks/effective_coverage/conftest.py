import numpy as np
import pandas as pd
import pyreadstat
import pytest


@pytest.fixture(scope="session")
def refresh(refresh_only):
    return lambda project: refresh_only(project, ("areas", "surveys", "effective_coverage"))


@pytest.fixture(scope="session")
def model(shared, make_project, refresh):
    """The DHS model survey, linked with the synthetic facility survey by the example's settings."""
    project = make_project((shared / "examples/zz.toml").read_text(encoding="utf-8"))
    project.ingest(shared / "data/survey/ZZIR62DT.ZIP")
    project.ingest(shared / "data/facility/ZZFC62FLSP_synthetic.DTA", country="ZZZ", year=2015)
    refresh(project)
    return project


@pytest.fixture(scope="session")
def write_stata(tmp_path_factory):
    def write(name, frame, value_labels=None, titles=None):
        path = tmp_path_factory.mktemp("files") / name
        pyreadstat.write_dta(frame, path, variable_value_labels=value_labels, column_labels=titles)
        return path

    return write


@pytest.fixture(scope="session")
def inventory():
    """A synthetic SPA inventory of 4 hospitals and 4 health posts in each of 3 regions.

    Of each four, 4, 3 and 2 hospitals have the item `q1410`, and 2, 1 and 1 posts. A post weighs thrice.
    """
    cells = [(1, 1, 4), (2, 1, 3), (3, 1, 2), (1, 2, 2), (2, 2, 1), (3, 2, 1)]
    rows = [(region, kind, 1 if k < ready else 2) for region, kind, ready in cells for k in range(4)]
    frame = pd.DataFrame(rows, columns=["region", "factype", "q1410"])
    return frame.assign(
        facil=np.arange(len(frame)) + 1,
        facwt=np.where(frame["factype"] == 1, 500_000, 1_500_000),
        mga=1,
        q100=1,
        q102_05=1,
        q1406_4=1,
    )


@pytest.fixture(scope="session")
def inventory_labels():
    return {
        "region": {1: "North", 2: "Centre", 3: "South"},
        "factype": {1: "District hospital", 2: "Dispensary"},
        "mga": {1: "Government"},
    }


@pytest.fixture(scope="session")
def write_births(write_stata):
    """A synthetic DHS children's recode of 2018: 3 regions of 10 clusters, each of the same 10 births.

    Antenatal care: 2 at a hospital, 4 at a post, 1 at both, 1 at home, 2 none. Delivery: 5 at a hospital,
    1 at a post. Diarrhoea: 4 ill, of whom 1 was taken to a hospital, 1 to a post and 1 to a shop.
    """

    def write(letters, regions=("North", "Centre", "South")):
        birth = pd.DataFrame(
            {
                "m14": [4] * 4 + [2] * 4 + [0] * 2,
                "m57e": [1, 1, 0, 0, 0, 0, 1, 0, 0, 0],
                "m57g": [0, 0, 1, 1, 1, 1, 1, 0, 0, 0],
                "m57a": [0, 0, 0, 0, 0, 0, 0, 1, 0, 0],
                "m15": [21] * 5 + [23] + [11] * 4,
                "h11": [2] * 4 + [0] * 6,
                "h12z": [1, 1, 0, 0] + [np.nan] * 6,
                "h12a": [1, 0, 0, 0] + [np.nan] * 6,
                "h12c": [0, 1, 0, 0] + [np.nan] * 6,
                "h12s": [0, 0, 1, 0] + [np.nan] * 6,
                "v190": [5, 5, 5, 3, 3, 3, 3, 1, 1, 1],
            }
        )
        frame = pd.concat([birth] * 30, ignore_index=True)
        cluster, interview = frame.index // 10, 12 * 118 + 6
        frame = frame.assign(
            caseid=frame.index.astype(str),
            v000=f"{letters}7",
            v001=cluster + 1,
            v021=cluster + 1,
            v022=cluster // 10 + 1,
            v024=cluster // 10 + 1,
            v025=cluster % 2 + 1,
            v005=1_000_000,
            v008=interview,
            bidx=1,
            b3=interview - 5,
            b5=1,
        )
        places = {11: "respondent's home", 21: "government hospital", 23: "government dispensary"}
        titles = {"m57e": "Antenatal care: government hospital", "m57g": "Antenatal care: dispensary"}
        titles |= {"m57a": "Antenatal care: respondent's home", "h12a": "Diarrhea: government hospital"}
        titles |= {"h12c": "Diarrhea: government health post", "h12s": "Diarrhea: shop"}
        labels = {"v024": dict(enumerate(regions, 1)), "m15": places}
        return write_stata(f"{letters}KR71FL.DTA", frame, labels, titles)

    return write

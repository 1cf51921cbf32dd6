import pandas as pd
import pytest

TEXT_COLUMNS = {
    "areas": "country,area,parent,valid_from,valid_to",
    "births": "country,area,year,births,source,base_year,completeness",
    "census": "country,area,year,sex,age_group,population",
    "programme": "country,area,year,vaccine,target,doses,coverage,source,note",
    "rates": "country,area,year,rate,value,source,age_group",
    "vaccine_introductions": "country,vaccine,year_introduced",
    "wpp": "ISO3_code,LocTypeName,Variant,Time,TPopulation1July,Births,IMR",
}


class Files:
    """Rows for many synthetic countries, gathered into one file of each kind."""

    def __init__(self):
        self.rows = {kind: [] for kind in TEXT_COLUMNS}

    def add(self, kind, country, **cells):
        self.rows[kind].append({"country": country, **cells})

    def wpp(self, country, births, imr=lambda year: 50, years=range(2000, 2101), population=300_000):
        for year in years:
            place = {"ISO3_code": country, "LocTypeName": "Country/Area", "Variant": "Medium", "Time": year}
            figures = {"TPopulation1July": population / 1000, "Births": births(year) / 1000, "IMR": imr(year)}
            self.rows["wpp"].append(place | figures)

    def ingest(self, project):
        for kind, rows in self.rows.items():
            if rows:
                path = project.root / ("WPP2024_synthetic.csv" if kind == "wpp" else f"{kind}.csv")
                frame = pd.DataFrame(rows, columns=TEXT_COLUMNS[kind].split(","), dtype=object)
                frame.dropna(axis="columns", how="all").to_csv(path, index=False)
                project.ingest(path, kind=kind)


class Release:
    """A release's tables, with the nation as the area ''."""

    def __init__(self, project):
        self.project = project
        self.tables = {}

    def rows(self, table, country, area="", **where):
        if table not in self.tables:
            rows = self.project.query(f"select * from {table}")
            self.tables[table] = rows.assign(area=rows["area"].mask(rows["area_level"] == 0, ""))
        rows = self.tables[table]
        wanted = {"country": country, **({} if area is None else {"area": area}), **where}
        for name, value in wanted.items():
            rows = rows[rows[name] == value]
        return rows

    def one(self, table, country, area="", **where):
        rows = self.rows(table, country, area, **where)
        assert len(rows) == 1, f"{len(rows)} rows of {table} for {country} {area} {where}"
        return rows.iloc[0]

    def best(self, country, year, area="", target="births"):
        return self.one("target_population", country, area, year=year, target=target, is_preferred=True)

    def guides(self, country, year, area="", target="births"):
        return self.one("target_population", country, area, year=year, target=target, is_guides_choice=True)

    def value(self, country, year, method, area="", target="births"):
        return self.one("target_population", country, area, year=year, target=target, method=method)["value"]

    def check(self, country, name, area="", **where):
        return self.one("checks", country, area, check_name=name, **where)


@pytest.fixture(scope="session")
def files():
    return Files


@pytest.fixture(scope="session")
def refreshed(refresh_only):
    """Refreshes a project with the steps that lead to target_population, which is quicker."""

    def run(project, countries=()):
        refresh_only(project, ("areas", "population", "coverage"), countries)
        return Release(project)

    return run

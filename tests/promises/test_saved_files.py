"""Files saved by the release open whole. They are synthetic, and must never be written again.

Left out for their size are the HTML pages, and the workbooks outside the dashboard's downloads.
What the files say is read here with `csv`, `json` and `tomllib` alone.
"""

import csv
import json
import shlex
import shutil
import tomllib
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest
from typer.testing import CliRunner

import dashboard
import twin
from tests.promises.interface import MIXED, PLAIN, SAVED
from twin.cli import build_app

STUDIES = ["sweep", *(f"{x}.zip" for x in ("sweep", "sensitivity", "break-even", "fleet"))]
SITE_COLUMNS = ("demand", "service", "earliest", "latest", "cancel_probability")


@pytest.fixture
def folder(request, tmp_path):
    """A copy of a saved folder, or a download unpacked."""
    if request.param.endswith(".zip"):
        with zipfile.ZipFile(SAVED / "downloads" / request.param) as archive:
            archive.extractall(tmp_path)
        return tmp_path
    return shutil.copytree(SAVED / request.param, tmp_path / "copy")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def json_of(path):
    return json.loads(path.read_text(encoding="utf-8"))


def assert_holds(found, saved, where=""):
    """`found` has all that `saved` has. It may have more keys."""
    if isinstance(saved, dict):
        for key, each in saved.items():
            assert key in found, f"{where}.{key}"
            assert_holds(found[key], each, f"{where}.{key}")
    elif isinstance(saved, list):
        assert len(found) == len(saved), where
        for number, pair in enumerate(zip(found, saved, strict=True)):
            assert_holds(*pair, f"{where}[{number}]")
    else:
        assert found == (pytest.approx(saved, 1e-9) if type(saved) is float else saved), where


def assert_table(table, rows):
    found = table.reset_index().to_dict("records")
    assert len(found) == len(rows)
    for own, row in zip(found, rows, strict=True):
        for column, text in row.items():
            if not text:
                assert pd.isna(own.get(column)) or own[column] == "", column
            elif isinstance(own[column], str | bool):
                assert str(own[column]) == text, column
            else:
                assert own[column] == pytest.approx(float(text), 1e-9), column


def assert_plan(plan, saved):
    assert_holds([vars(route) for route in plan.routes], saved["routes"])
    method = saved.get("method", {})
    # `file` is where a plan was last read from.
    assert_holds(plan.method, {key: method[key] for key in method.keys() - {"file"}})


def listed_routes(path):
    routes = {}
    for row in rows_of(path):
        route = routes.setdefault(row["route"], {"vehicle": row["vehicle"], "customers": []})
        route["customers"].append(row["customer"])
    return {"routes": list(routes.values())}


def assert_keys(scenario, folder, keys):
    """Each key is in force, and each given plan is there."""
    settings = scenario.settings.model_dump(mode="json")
    fleet = keys["fleet"] if isinstance(keys["fleet"], list) else [keys["fleet"]]
    assert_holds([each._asdict() for each in scenario.fleet], fleet)
    for strategy, saved in zip(settings["strategy"], keys.get("strategy", []), strict=True):
        assert_holds(strategy | strategy["options"], saved)
        if name := saved.get("plan"):
            read = json_of if name.endswith(".json") else listed_routes
            assert_plan(scenario.sources.plans[name], read(folder / name))
    assert [x["name"] for x in settings["case"]] == [x["name"] for x in keys.get("case", [])]
    assert_holds(settings, {x: keys[x] for x in keys.keys() - {"fleet", "strategy", "case"}})


def assert_history(scenario, rows):
    if "quantity" in rows[0]:
        saved = {(row["date"], row["customer"]): float(row["quantity"]) for row in rows}
    else:
        saved = {(row["date"], x): float(row[x]) for row in rows for x in row if x != "date"}
    found = {(str(day)[:10], x): y for (day, x), y in scenario.past_orders.stack().items() if y}
    assert found == {key: amount for key, amount in saved.items() if amount}


def assert_scenario(scenario, folder):
    keys = tomllib.loads((folder / "scenario.toml").read_text(encoding="utf-8"))
    assert_keys(scenario, folder, keys)
    sites = rows_of(folder / keys["sites"]["file"])
    assert scenario.ids == tuple(row["id"] for row in sites)
    assert scenario.labels == tuple(row.get("name", row["id"]) for row in sites)
    assert scenario.coordinates.tolist() == [[float(row["x"]), float(row["y"])] for row in sites]
    for site, row in enumerate(sites):
        for column in SITE_COLUMNS:
            if row.get(column) and not (column == "demand" and "history" in keys):
                assert getattr(scenario, column)[site] == float(row[column]), column
    for key, matrix in (("distances", scenario.distance), ("durations", scenario.duration)):
        if name := keys.get("travel", {}).get(key):
            cells = [[float(row[x]) for x in scenario.ids] for row in rows_of(folder / name)]
            assert matrix.tolist() == cells
    if "history" in keys:
        assert_history(scenario, rows_of(folder / keys["history"]["file"]))


@pytest.mark.parametrize("folder", ["mixed", "plain", "fit", "scenario.zip"], indirect=True)
def test_a_scenario_opens_whole(folder):
    assert_scenario(twin.load_scenario(folder), folder)


def test_a_fit_opens_with_the_figures_of_its_report():
    scenario, report = twin.load_scenario(SAVED / "fit"), json_of(SAVED / "fit/fit.json")
    assert scenario.settings.demand.distribution == report["distribution"]
    assert scenario.settings.demand.correlation == pytest.approx(report["correlation"], abs=1e-4)
    assert_table(scenario.sources.sites, rows_of(SAVED / "fit/sites.csv"))


@pytest.mark.parametrize(("name", "read"), [("mixed.json", json_of), ("mixed.csv", listed_routes)])
def test_a_plan_opens_whole(name, read):
    path = SAVED / "plans" / name
    assert_plan(twin.read_plan(path, twin.load_scenario(MIXED)), read(path))


@pytest.mark.parametrize(
    ("name", "scenario", "routes"),
    [
        ("plain.sol", PLAIN, [("007", "B", "C"), ("F", "E", "D")]),
        ("round.tour", SAVED / "plans/round.tsp", [("4", "3", "2", "5")]),
    ],
)
def test_a_plan_in_a_benchmark_format_opens_whole(name, scenario, routes):
    plan = twin.read_plan(SAVED / "plans" / name, twin.load_scenario(scenario))
    assert [route.customers for route in plan.routes] == routes


@pytest.mark.parametrize("folder", ["comparison", "simulation", "run.zip"], indirect=True)
def test_a_run_opens_whole(folder):
    opened, record = twin.open_run(folder), json_of(folder / "run.json")
    assert_scenario(opened.scenario, folder / "scenario")
    for run, saved in zip(opened.runs, record["strategies"], strict=True):
        assert run.seed == record["seed"]
        assert_plan(run.plan, json_of(folder / saved.pop("plan")))
        assert_holds(run.scenario.settings.policy.model_dump(), saved.pop("policy"))
        assert_holds({key: getattr(run, key) for key in saved}, saved)
        for name in ("days", "customers", "routes", "events"):
            if f"{name}.csv" in record["files"]:
                rows = [x for x in rows_of(folder / f"{name}.csv") if x["strategy"] == run.name]
                table = getattr(run, name).assign(strategy=run.name)
                assert_table(table.rename_axis(table.index.name or "record"), rows)
    if record["command"] == "compare":
        assert_table(opened.table, rows_of(folder / "comparison.csv"))
    result = opened if record["command"] == "compare" else opened.runs[0]
    assert_holds(result.to_json(), json_of(folder / "result.json"))


@pytest.mark.parametrize("folder", STUDIES, indirect=True)
def test_a_study_opens_whole(folder):
    study, saved = twin.open_study(folder), json_of(folder / "result.json")
    assert study.complete
    assert_holds(study.to_json(), saved)
    tables = study.tables | {"routes": study.routes}
    for path in folder.glob("*.csv"):
        assert_table(tables[path.stem], rows_of(path))
    for case in [saved["base"], *saved["cases"]]:
        for mode in ("keep", "replan"):
            for entry in filter(lambda each: "plan" in each, case[mode]):
                assert_plan(study.plan(case["name"], entry["name"], mode), entry["plan"])


@pytest.mark.parametrize("folder", ["sweep"], indirect=True)
def test_a_stopped_study_opens_and_resumes(folder):
    cases = json_of(folder / "study.json")["cases"]
    (folder / "cases" / f"{cases[-1]['key']}.json").unlink()
    assert not twin.open_study(folder).complete
    effort = {"days": 20, "seed": 3, "engine": "fast", "iterations": 20, "workers": 1}
    vary = {"demand.scale": [1.1]}
    twin.what_if(MIXED, vary, ["today"], replan="deterministic", out=folder, **effort)
    resumed = twin.open_study(folder)
    assert resumed.complete and set(resumed.table["status"]) == {"ok"}
    assert list(resumed.table["case"].unique()) == [case["name"] for case in cases]


@pytest.mark.parametrize("folder", ["scenario.zip"], indirect=True)
def test_the_commands_in_a_downloaded_scenario_run(folder, monkeypatch):
    monkeypatch.chdir(folder)
    lines = (folder / "README.txt").read_text(encoding="utf-8").splitlines()
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("    twin ")]
    results = [CliRunner().invoke(build_app(), [*words, "--json"]) for words in commands]
    assert [len(json.loads(each.stdout)["strategies"]) for each in results] == [2, 2]


@pytest.mark.parametrize(
    ("name", "expected"),
    [("scenario.zip", "Mixed fleet"), ("run.zip", "spare room"), ("sweep.zip", "1 case")],
)
def test_the_dashboard_opens_its_downloads(name, expected):
    app = AppTest.from_file(str(Path(dashboard.__file__).with_name("app.py")), default_timeout=300)
    app.run().switch_page("views/scenario.py").run()
    app.segmented_control[0].set_value("A scenario file or saved run").run()
    content = (SAVED / "downloads" / name).read_bytes()
    app.file_uploader[0].set_value([(name, content, "application/zip")]).run()
    next(each for each in app.button if each.label == "Open the upload").click().run()
    shown = "\n".join(each.proto.body for each in app.get("html"))
    assert not app.exception and "Something went wrong" not in shown
    assert expected in shown

"""The public interface as plain data. `interface.json` holds that of the release.

After a release, run `python -m tests.promises.interface` to add what is new to the record.
"""

import inspect
import json
import tempfile
from functools import cache
from importlib import import_module
from pathlib import Path

import pandas as pd
import pydantic
import typer.main
from typer.testing import CliRunner

import twin
from twin.cli import build_app

RECORD = Path(__file__).with_name("interface.json")
SAVED = Path(__file__).with_name("format-1")
MIXED, PLAIN = SAVED / "mixed/scenario.toml", SAVED / "plain/scenario.toml"

# The manual has taught imports from these modules.
MODULES = {
    "scenarios.tours": "Tour departure_of length_of loads_of plan_of planned_cost tours_of "
    "violations",
    "solvers.protocol": "Clock Effort Progress Solution Solver not_found silent usual_seconds",
    "solvers.costs.formulas": "FORMULAS Formula Prediction expected_cost",
}
_DAYS = "--days 20 --workers 1"
_QUICK = f"{_DAYS} --iterations 5"
_STUDY = f"whatif PLAIN {_QUICK} --engine fast --strategy deterministic"
_OPERATIONS = "--set docks.loading=5 --set backlog.carry=true --set breakdowns.probability=0.2"
COMMANDS = {
    "demo": f"demo {_QUICK}",
    "check": "check MIXED",
    "solve": "solve PLAIN --iterations 5 --workers 1",
    "simulate": f"simulate PLAIN PLAN {_DAYS} --engine fast --threshold 90",
    "simulate with operations": f"simulate PLAIN PLAN {_DAYS} {_OPERATIONS}",
    "compare": f"compare MIXED {_QUICK} --threshold 170",
    "frontier": f"frontier PLAIN {_QUICK} --points 2 --service-level 0.9",
    "validate": "validate PLAIN PLAN --days 200 --workers 1 --engine fast --vary cv=0.1,0.2",
    "whatif": f"{_STUDY} --vary demand.scale=1.1",
    "whatif --sensitivity": f"{_STUDY} --sensitivity --vary demand.scale",
    "whatif --break-even": f"{_STUDY} --strategy deterministic:none --keep-only "
    "--break-even prices.unmet=0..20",
    "whatif --size-fleet": f"{_STUDY} --size-fleet 0.9",
    "fit": f"fit MIXED {_QUICK} --strategy today",
}


def names():
    own = [f"{module}.{name}" for module, each in MODULES.items() for name in each.split()]
    return [*(f"twin.{name}" for name in twin.__all__), *own]


def imported(name):
    module, _, attribute = name.rpartition(".")
    return getattr(import_module(module), attribute)


def parameters(function):
    """As in a signature, without types. A `*` comes before those that need their names."""
    if not (inspect.isroutine(function) or inspect.isclass(function)):
        return []
    try:
        signature = inspect.signature(function)
    except ValueError:
        return []
    found = []
    for each in signature.parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(x.startswith("*") for x in found):
            found.append("*")
        default = "<function>" if inspect.isfunction(each.default) else repr(each.default)
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        slash = "/" if each.kind is each.POSITIONAL_ONLY else ""
        found.append(
            stars + each.name + slash + ("" if each.default is each.empty else f"={default}")
        )
    return found


@cache
def objects():
    """One of each thing that a program can be handed. Their classes' names are not promised."""
    tours, protocol, formulas = map(import_module, MODULES)
    mixed, plain = twin.load_scenario(MIXED), twin.load_scenario(PLAIN)
    plan = twin.read_plan(SAVED / "plans/plain.sol", plain)
    quick = {"days": 20, "iterations": 5, "workers": 1}
    study = {"strategies": ["deterministic"], "engine": "fast", **quick}
    rivals = study | {"strategies": ["deterministic:none", "deterministic:simple"]}
    comparison = twin.compare(mixed, events=True, **quick)
    run = twin.simulate(plain, plan, days=20, engine="fast", workers=1)
    fit = twin.fit(mixed, ["today"], **quick)
    validation = twin.validate(plain, plan, vary={"cv": [0.1]}, days=200, engine="fast", workers=1)
    formula = formulas.FORMULAS["preventive"]
    preventive = plain.changed({"policy.recourse": "preventive"})
    states = []

    class Watcher:
        def decide(self, state):
            states.append(state)
            return twin.Visit(state.remaining[0])

    twin.simulate(plain, plan, policy=Watcher(), days=1)
    return {
        "scenario": mixed,
        "scenario.fleet[0]": mixed.fleet[0],
        "scenario.sources": mixed.sources,
        "plan": plan,
        "route": plan.routes[0],
        "state": states[0],
        "visit": twin.Visit("B"),
        "check": twin.check(mixed),
        "run": run,
        "run with events": comparison.runs[0],
        "metric": run.metrics["cost"],
        "estimate": run.chance_above(90),
        "comparison": comparison,
        "frontier": twin.frontier(plain, points=2, service_level=0.9, **quick),
        "fit": fit,
        "fit.backtest": fit.backtest,
        "validation": validation,
        "validation.cases[0]": validation.cases[0],
        "what_if": twin.what_if(plain, {"demand.scale": [1.1]}, **study),
        "sensitivity": twin.sensitivity(plain, ["demand.scale"], **study),
        "break_even": twin.break_even(plain, "prices.unmet", 0, 20, replan=False, **rivals),
        "size_fleet": twin.size_fleet(plain, 0.9, **study),
        "tour": tours.tours_of(plain, plan)[0],
        "effort": protocol.Effort(),
        "clock": protocol.Clock(protocol.Effort()),
        "solution": protocol.Solution([], {}),
        "solver": protocol.Solver(),
        "formula": formula,
        "prediction": formula.predict(preventive, tours.tours_of(plain, plan)),
    }


def members(thing):
    """Public attributes, each with its columns if it is a table, or its parameters if a method."""
    inherited = dir(pydantic.BaseModel) if isinstance(thing, pydantic.BaseModel) else ()
    found = {"attributes": [], "tables": {}, "methods": {}}
    for name in dir(thing):
        if (
            name.startswith("_")
            or name in inherited
            or inspect.isbuiltin(x := getattr(thing, name))
        ):
            continue
        found["attributes"].append(name)
        if isinstance(x, pd.DataFrame):
            found["tables"][name] = [*filter(None, x.index.names), *map(str, x.columns)]
        elif inspect.ismethod(x):
            found["methods"][name] = parameters(x)
    return found


def flags():
    """For each command its arguments in order, and how each spelling of a flag is used."""
    app = typer.main.get_command(build_app())
    found = {}
    for name, command in {"twin": app, **app.commands}.items():
        arguments = [x for x in command.params if x.param_type_name == "argument"]
        found[name] = {
            "arguments": ["required" if x.required else "optional" for x in arguments],
            "flags": {
                spelling: _use(x)
                for x in command.params
                if x not in arguments
                for spelling in (*x.opts, *x.secondary_opts)
            },
        }
    return found


def _use(option):
    kind = "switch" if option.is_flag else "values" if option.multiple else "value"
    return f"{kind}, " + ("required" if option.required else f"default {option.default!r}")


def fields(value, path=""):
    """The path of everything in a JSON value, such as `strategies[].metrics.cost.mean`."""
    if isinstance(value, dict):
        inner = [fields(each, f"{path}.{key}".lstrip(".")) for key, each in value.items()]
    else:
        inner = [fields(each, f"{path}[]") for each in value] if isinstance(value, list) else []
    return {path}.union(*inner) - {""} if not path.endswith("[]") else set().union(*inner)


def printed_fields(command):
    files = {"MIXED": MIXED, "PLAIN": PLAIN, "PLAN": SAVED / "plans/plain.sol"}
    words = [str(files.get(word, word)) for word in COMMANDS[command].split()]
    with tempfile.TemporaryDirectory() as folder:
        out = ["--out", str(Path(folder, "plan.json"))] if command == "solve" else []
        result = CliRunner().invoke(build_app(), [*words, *out, "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return fields(json.loads(result.stdout))


def settings_keys():
    return fields(twin.load_scenario(MIXED).settings.model_dump(mode="json"))


def _grouped(paths):
    """A line for each object's fields, which keeps the record short."""
    groups = {}
    for path in sorted(paths):
        parent, _, name = path.rpartition(".")
        groups.setdefault(parent, []).append(name)
    return groups


def ungrouped(groups):
    return {f"{parent}.{name}".lstrip(".") for parent, each in groups.items() for name in each}


def _text(value, indent=""):
    """JSON with each list on one line."""
    if not isinstance(value, dict) or not value:
        return json.dumps(value)
    lines = [f"{indent} {json.dumps(key)}: {_text(x, indent + ' ')}" for key, x in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


if __name__ == "__main__":
    record = {
        "names": {name: parameters(imported(name)) for name in names()},
        "objects": {name: members(thing) for name, thing in objects().items()},
        "commands": flags(),
        "json": {command: _grouped(printed_fields(command)) for command in COMMANDS},
        "settings": _grouped(settings_keys()),
        "formulas": list(imported("solvers.costs.formulas.FORMULAS")),
    }
    RECORD.write_text(_text(record) + "\n", encoding="utf-8")

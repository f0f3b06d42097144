"""This checkout against another, such as a clone of the last release.

    python -m benchmarks.against_release same OTHER DATA --keep other.json
    python -m benchmarks.against_release speed OTHER DATA

`same` lists the plans and days that differ, and `speed` gives this checkout's time over the
other's. DATA is the folder of public instances. Each checkout runs in a process of its own, one
at a time, through what `twin` exports.
"""

import argparse
import hashlib
import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import twin

HERE = Path(__file__).resolve().parent.parent
Keys = dict[str, Any]
Ask = Callable[..., Any]

NORMAL = {"demand.cv": 0.2}
POISSON = {"demand.distribution": "poisson"}
TIMED = {"travel.cv": 0.2, "prices.late": 1, "prices.overtime": 1}
CANCEL = {"cancellations.probability": 0.1}
ONE_TOUR = NORMAL | {"demand.mean": 10, "fleet.capacity": 45, "planning.max_fill": math.inf}
TWO_TOURS = {"fleet.capacity": 70, "fleet.count": 2, "planning.max_fill": 1}
UNSPLIT, PREVENTIVE = {"policy.recourse": "unsplit"}, {"policy.recourse": "preventive"}
REOPTIMIZE = {"policy.recourse": "reoptimize"}
OVERTIME = TIMED | {"fleet.shift": 300, "fleet.max_overtime": 10}
A32, A80, R101 = "cvrplib/A/A-n32-k5.vrp", "cvrplib/A/A-n80-k10.vrp", "solomon/R101.txt"
E13 = "cvrplib/E/E-n13-k4.vrp"

# An embedded example or a file under DATA, and the keys to set.
CASES: dict[str, tuple[str, Keys]] = {
    "wholesaler": ("wholesaler", {}),
    "supermarkets": ("supermarkets", {}),
    "rush-hour": ("rush-hour", {}),
    "no recourse": (A32, {"demand.spread": 0.1, "policy.recourse": "none"}),
    "Poisson": ("cvrplib/P/P-n16-k8.vrp", POISSON),
    "preventive": ("cvrplib/E/E-n22-k4.vrp", NORMAL | PREVENTIVE | CANCEL),
    "CVaR": (
        "cvrplib/B/B-n31-k5.vrp",
        NORMAL | {"demand.correlation": 0.4, "planning.risk": "cvar"},
    ),
    "overtime": ("cvrplib/A/A-n33-k5.vrp", NORMAL | OVERTIME),
    "route limit": ("orlib/vrpnc6.txt", {"demand.spread": 0.2} | TIMED),
    "windows": ("solomon/C101.txt", NORMAL | TIMED | CANCEL | {"cancellations.notice": "door"}),
    "reoptimize": ("solomon/RC101.txt", NORMAL | TIMED | REOPTIMIZE),
    "pickups": ("vrpspd/dethloff/CON3-0.vrpspd", NORMAL),
    "mixed pickups": ("vrpspd/salhi_nagy/CMT01H.vrpmpd", {}),
    "one tour, unsplit": ("tsplib/burma14.tsp", ONE_TOUR | UNSPLIT),
    "one tour, preventive": ("tsplib/gr17.tsp", ONE_TOUR | PREVENTIVE),
    "small, nominal": ("tsplib/burma14.tsp", ONE_TOUR | TWO_TOURS | {"demand.cv": 0}),
    "small, with a shift": (E13, NORMAL | {"fleet.shift": 100}),
    "small, preventive": (E13, NORMAL | PREVENTIVE),
    "several depots": ("cvrplib/A/A-n36-k5.vrp", NORMAL | {"sites.depot": ["1", "2"]}),
    "breakdowns": (
        "cvrplib/A/A-n34-k5.vrp",
        NORMAL | {"fleet.shift": 400, "breakdowns.probability": 0.2, "backlog.carry": True},
    ),
}
# Each solver's iterations and options.
SOLVERS: dict[str, tuple[int, Keys]] = {
    "deterministic": (100, {}),
    "buffer": (50, {}),
    "robust": (100, {"spread": 0.1, "gamma": 2}),
    "stochastic": (100, {}),
    "exact": (1, {}),
    "milp": (1, {}),
    "pso-m1": (3, {"particles": 10}),
    "pso-m1-robust": (3, {"particles": 10}),
    "glnpso": (5, {"particles": 10}),
    "ga": (5, {}),
    "pso": (5, {}),
    "hpso": (5, {}),
    "ils": (10, {}),
    "mapm": (2, {}),
    "replan": (30, {"daily_iterations": 5}),
    "foresight": (30, {"daily_iterations": 5}),
}
# Iterations do not shorten a proof, so `milp` gets only cases that it proves at once.
MILP_CASES = ("small, nominal", "one tour, unsplit", "windows", "wholesaler")
DAYS = {"fast": 500, "events": 20}

# What is timed, on which instance and keys, and for how many days or iterations.
TIMINGS: dict[str, tuple[str, str, Keys, int]] = {
    "fast": ("fast", A80, NORMAL, 600_000),
    "events": ("events", A80, NORMAL, 1600),
    "events, max_overtime": ("events", A80, NORMAL | OVERTIME, 1500),
    "events, reoptimize with windows": ("events", R101, NORMAL | TIMED | REOPTIMIZE, 500),
    "stochastic, closed form": ("stochastic", A80, POISSON, 2000),
    "stochastic, replayed": ("stochastic", A80, NORMAL | OVERTIME, 500),
    "stochastic, with windows": ("stochastic", R101, NORMAL | TIMED, 320),
}


def load(data: str, source: str, keys: Keys) -> Any:
    path = Path(data, source) if "/" in source else twin.example_path(source)
    return twin.load_scenario(path, set=keys)


def digests(run: Any) -> dict[str, str]:
    """For each column of a run's tables, its mean if it has one, and a digest of every cell."""
    found = {}
    for name in ("days", "customers", "routes", "events"):
        for column, cells in () if (table := getattr(run, name)) is None else table.items():
            digest = hashlib.sha256(repr(cells.tolist()).encode()).hexdigest()[:10]
            mean = f"mean {cells.mean():.12g}, " if cells.dtype.kind in "fiu" else ""
            found[f"{name}.{column}"] = mean + digest
    return found


def outcome(data: str, case: str, solver: str) -> dict[str, Any]:
    """A solver's plan and its days on each engine. What is refused is left out."""
    scenario = load(data, *CASES[case])
    iterations, options = SOLVERS[solver]
    try:
        plan = twin.solve(scenario, solver, options=options, iterations=iterations, workers=1)
    except twin.InputError:
        return {}
    found: dict[str, Any] = {"plan": [[x.vehicle, x.load, *x.customers] for x in plan.routes]}
    for engine, days in DAYS.items():
        try:
            log = engine == "events"
            run = twin.simulate(scenario, plan, days=days, engine=engine, events=log, workers=1)
        except twin.InputError:
            continue
        found |= {f"{engine}: {name}": digest for name, digest in digests(run).items()}
    return found


@cache
def warmed(data: str, timing: str) -> Callable[[], object]:
    what, source, keys, amount = TIMINGS[timing]
    scenario = load(data, source, keys)
    if what == "stochastic":
        twin.solve(scenario, what, iterations=20, workers=1)
        return partial(twin.solve, scenario, what, iterations=amount, workers=1)
    plan = twin.solve(scenario, "deterministic", iterations=200, workers=1)
    twin.simulate(scenario, plan, days=5, engine=what, workers=1)
    return partial(twin.simulate, scenario, plan, days=amount, engine=what, workers=1)


def seconds(data: str, timing: str) -> float:
    """Of processor time, which other work on the machine disturbs less than the clock's."""
    work = warmed(data, timing)
    started = time.process_time()
    work()
    return time.process_time() - started


def serve() -> None:
    """Answer each line of JSON, a function's name and its arguments, with another."""
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # Whatever a solver prints stays out of the answers.
    functions: dict[str, Ask] = {"outcome": outcome, "seconds": seconds}
    print(json.dumps(twin.__file__), file=answers, flush=True)
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(functions[name](*arguments)), file=answers, flush=True)


@contextmanager
def side(checkout: Path, data: Path) -> Iterator[Ask]:
    """Yield a function that calls `outcome` or `seconds` with that checkout's code."""
    program = f"import runpy; runpy.run_path({__file__!r})['serve']()"
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [sys.executable, "-c", program], cwd=checkout, stdin=pipe, stdout=pipe, text=True
    ) as process:

        def answer() -> Any:
            assert process.stdout
            return json.loads(process.stdout.readline() or sys.exit(f"{checkout} has failed."))

        def ask(name: str, *arguments: str) -> Any:
            print(
                json.dumps([name, str(data.resolve()), *arguments]), file=process.stdin, flush=True
            )
            return answer()

        if Path(answer()).resolve().parent.parent != checkout.resolve():
            sys.exit(f"{checkout} is not a checkout of dispatch-twin. Give a clone's top folder.")
        yield ask


def outcomes(checkout: Path, data: Path) -> dict[str, Any]:
    found = {}
    with side(checkout, data) as ask:
        for case in CASES:
            print(f"{checkout}: {case}", file=sys.stderr)
            for solver in SOLVERS:
                if solver != "milp" or case in MILP_CASES:
                    found[f"{case} / {solver}"] = ask("outcome", case, solver)
    return found


def kept_outcomes(checkout: Path, data: Path, keep: Path | None) -> dict[str, Any]:
    """From `keep`, unless that is of another checkout or of other cases."""
    asked = repr((str(checkout.resolve()), CASES, SOLVERS, MILP_CASES, DAYS))
    if keep and keep.is_file() and (kept := json.loads(keep.read_text()))["asked"] == asked:
        return kept["outcomes"]
    found = outcomes(checkout, data)
    if keep:
        keep.write_text(json.dumps({"asked": asked, "outcomes": found}))
    return found


def differences(ours: dict[str, Any], theirs: dict[str, Any]) -> list[str]:
    """A column that only this checkout has is an addition, and no difference."""
    if bool(ours) != bool(theirs):
        return [f"only {'the other' if ours else 'this'} checkout refuses it"]
    if ours.get("plan") != theirs.get("plan"):
        return ["the plans differ"]
    driven = [{name.partition(":")[0] for name in each} for each in (ours, theirs)]
    if engines := driven[0] ^ driven[1]:
        return [f"only one checkout's {engine} engine refuses it" for engine in sorted(engines)]
    return [f"{x} is {ours.get(x)}; was {was}" for x, was in theirs.items() if ours.get(x) != was]


def same(other: Path, data: Path, keep: Path | None) -> bool:
    theirs, ours = kept_outcomes(other, data, keep), outcomes(HERE, data)
    faults = [f"{name}: {x}" for name in ours for x in differences(ours[name], theirs[name])]
    ran = [name for name, found in ours.items() if found]
    covered = {part for name in ran for part in name.split(" / ")}
    faults += [f"{name}: never ran" for name in (*CASES, *SOLVERS) if name not in covered]
    summary = f"{len(ran)} plans, {len(ours) - len(ran)} refusals, {len(faults)} differences."
    print(*faults, summary, sep="\n")
    return not faults


def speed(other: Path, data: Path, repeats: int) -> None:
    print(f"{'Best of ' + str(repeats):34}{'This, s':>9}{'Other, s':>9}{'Ratio':>9}")
    with side(HERE, data) as ours, side(other, data) as theirs:
        for timing in TIMINGS:
            best = {ours: math.inf, theirs: math.inf}
            for repeat in range(repeats):
                for ask in (theirs, ours) if repeat % 2 else (ours, theirs):
                    best[ask] = min(best[ask], ask("seconds", timing))
            ratio = best[ours] / best[theirs]
            print(f"{timing:34}{best[ours]:9.3f}{best[theirs]:9.3f}{ratio:9.3f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(dest="command", required=True)
    comparing, timing = commands.add_parser("same"), commands.add_parser("speed")
    for command in (comparing, timing):
        command.add_argument("other", type=Path, help="another checkout")
        command.add_argument("data", type=Path, help="the folder of public instances")
    comparing.add_argument("--keep", type=Path, help="a file for the other checkout's results")
    timing.add_argument("--repeats", type=int, default=8)
    given = parser.parse_args()
    for folder in (given.other, given.data):
        if not folder.is_dir():
            parser.error(f"{folder} is not a folder.")
    if given.command == "speed":
        speed(given.other, given.data, given.repeats)
    elif not same(given.other, given.data, given.keep):
        sys.exit(1)


if __name__ == "__main__":
    main()

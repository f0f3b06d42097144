"""How long the commands take, as a user runs them: python -m benchmarks.commands [OTHER]

With OTHER, another checkout, it sets `twin demo` here against `twin demo` there.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from scenarios.examples import example_path

HERE = Path(__file__).resolve().parent.parent
TWIN = str(Path(sys.executable).with_name("twin"))


def run(*arguments: str, cache: str, interrupt_after: float | None = None) -> str:
    """The seconds taken, from Ctrl-C if there is one, and the peak memory."""
    quiet, environment = subprocess.DEVNULL, os.environ | {"NUMBA_CACHE_DIR": cache}
    process = subprocess.Popen([TWIN, *arguments], stdout=quiet, stderr=quiet, env=environment)
    if interrupt_after:
        time.sleep(interrupt_after)
        process.send_signal(signal.SIGINT)
    started = time.perf_counter()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 130):
        raise SystemExit(f"twin {' '.join(arguments)} exited with {process.returncode}")
    return f"{time.perf_counter() - started:.2f} | {usage.ru_maxrss / 1024:,.0f}"


def demos(checkout: Path) -> list[float]:
    """Seconds with nothing compiled, seconds afterwards, and the cost of the best plan."""
    figures, words = [], [sys.executable, "-m", "twin", "demo", "--json"]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(checkout)}
        for _ in range(2):
            started = time.perf_counter()
            printed = subprocess.check_output(words, cwd=checkout, env=environment)
            figures.append(time.perf_counter() - started)
    runs = json.loads(printed)["strategies"]
    return [*figures, min(run["metrics"]["cost"]["mean"] for run in runs)]


def against(other: Path) -> None:
    print("| `twin demo` | Here | There | Ratio |\n|---|---|---|---|")
    names = "Seconds, compiling", "Seconds, compiled", "Cost of the best plan"
    for name, ours, theirs in zip(names, demos(HERE), demos(other.resolve()), strict=True):
        print(f"| {name} | {ours:,.1f} | {theirs:,.1f} | {ours / theirs:.3f} |")


def commands() -> None:
    example = str(example_path())
    with tempfile.TemporaryDirectory() as cache:
        plan = str(Path(cache) / "plan.json")
        print("| Command | Seconds | MB |\n|---|---|---|")
        print(f"| `twin --help` | {run('--help', cache=cache)} |")
        print(f"| Ctrl-C while compiling | {run('demo', cache=cache, interrupt_after=4)} |")
        print(f"| `twin demo`, compiling | {run('demo', cache=str(Path(cache) / 'new'))} |")
        cache = str(Path(cache) / "new")
        print(f"| `twin demo`, compiled | {run('demo', cache=cache)} |")
        solving = run(
            "solve", example, "--time-limit", "60", "--out", plan, cache=cache, interrupt_after=5
        )
        print(f"| Ctrl-C in `twin solve`, plan saved | {solving} |")
        long = run("simulate", example, plan, "--days", "10000000", cache=cache)
        print(f"| Ten million days of the example | {long} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, nargs="?", help="another checkout")
    if other := parser.parse_args().other:
        against(other)
    else:
        commands()

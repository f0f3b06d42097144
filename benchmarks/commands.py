"""How long the commands take, as a user runs them: python -m benchmarks.commands"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from scenarios.examples import example_path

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


def main() -> None:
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
    main()

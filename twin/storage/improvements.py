"""What `twin improve --out` writes."""

from pathlib import Path

from scenarios.files.atomic import write_json
from scenarios.files.plans.formats import check_plan_path, check_replaceable, write_plan
from scenarios.files.safe_csv import write_csv
from scenarios.load.copies import save_scenario
from twin.report.improvement import document
from twin.results.improvement import Improvement
from twin.storage.folders import SCENARIO_FOLDER, check_folder, writing


def check_target(out: str | Path | None) -> None:
    """Refuse a place that holds something else, before any time is spent."""
    if out is not None and _is_file(Path(out)):
        check_plan_path(Path(out))
        check_replaceable(Path(out))
    else:
        check_folder(out)


def _is_file(path: Path) -> bool:
    return bool(path.suffix) and not path.is_dir()


def save_improvement(result: Improvement, out: Path) -> None:
    check_target(out)
    if _is_file(out):
        write_plan(result.plan, out, result.scenario)
        return
    plans = {f"{step.changes}-changes": step.plan for step in result.steps}
    plans |= {"today": result.today} | ({"free-hand": x.plan} if (x := result.free_hand) else {})
    with writing(out, {"command": "improve", "scenario": result.scenario.origin}) as stage:
        write_json(stage / "result.json", result.to_json())
        write_csv(result.table.reset_index(), stage / "steps.csv")
        write_plan(result.plan, stage / "plan.json", result.scenario)
        for name, plan in plans.items():
            write_plan(plan, stage / "plans" / f"{name}.json", result.scenario)
        save_scenario(result.scenario, stage / SCENARIO_FOLDER)
        document(result).write(stage)

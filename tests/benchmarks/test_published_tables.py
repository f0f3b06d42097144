"""The command that reproduces the papers' tables."""

import pandas as pd
import pytest

from benchmarks.papers.__main__ import main
from benchmarks.papers.tables import printed
from tests.builders import SHARED, needs_shared


def test_the_printed_tables_have_the_means_that_their_papers_give():
    table = printed("moghaddam-2")
    assert (len(table), (table["m1"] - table["optimum"]).mean()) == (60, pytest.approx(0.35))
    means = printed("moghaddam-4")[["u_d", "u_r", "z_dr"]].mean()
    assert [round(means["u_d"], 1), *means[["u_r", "z_dr"]].round(2)] == [2.7, 0.38, 1.64]


def test_a_subset_runs_once_and_resumes(tmp_path, capsys):
    (tmp_path / "best_known.csv").write_text("set,instance,value\n")
    command = [
        str(tmp_path),
        "--results",
        str(tmp_path),
        "--tables",
        "shanmugam",
        "--cases",
        "n5-0",
    ]
    assert main([*command, "--run", "best"]) == 0
    assert len(capsys.readouterr().err.splitlines()) == 1
    with (tmp_path / "runs.jsonl").open("a") as runs:
        runs.write('\n{"key": "cut sh')
    assert main(command) == 0
    first = capsys.readouterr()
    assert len(first.err.splitlines()) == 6 and "| `hpso` | 1 |" in first.out
    assert main(command) == 0
    assert capsys.readouterr() == (first.out, "")
    row = pd.read_csv(tmp_path / "shanmugam.csv").iloc[0]
    assert row["ga iterations=1000 value"] == pytest.approx(row["best_known"])


@needs_shared
def test_eil13_is_reproduced(tmp_path, capsys):
    chosen = ["--tables", "isleyen-6", "--cases", "Eil13*", "--runs", "1"]
    assert main([str(SHARED), "--results", str(tmp_path), *chosen]) == 0
    table = pd.read_csv(tmp_path / "isleyen-6.csv")
    assert table["ils value"].tolist() == pytest.approx([408.994, 272.364, 216], rel=1e-3)
    assert table["ils value"].tolist() == pytest.approx(table["best_known"].tolist())

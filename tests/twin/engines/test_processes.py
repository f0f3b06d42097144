"""The SimPy model on several cores."""

import os
import time

import numpy as np
import pandas as pd
import pytest

from scenarios.tours import tours_of
from solvers.nominal.replanning import Replan
from tests.twin.engines.test_conservation import everything
from twin.engines import processes
from twin.engines.events import spans
from twin.engines.events.engine import run_days
from twin.engines.processes import Team


@pytest.fixture(autouse=True)
def hire_at_once(monkeypatch):
    monkeypatch.setattr(processes, "SECONDS_A_HELPER", 1e-9)


def hold_back(monkeypatch):
    """After its second job, this process waits until the helper has done one or has ended."""
    hire, teams = Team._hire, []

    def hire_and_wait(team, wanted):
        hire(team, wanted)
        teams.append(team)
        while len(team.results) < 3 and team._threads[0].is_alive():
            time.sleep(0.01)
        team.helped = getattr(team, "helped", len(team.results) >= 3)

    monkeypatch.setattr(Team, "_hire", hire_and_wait)
    return teams


@pytest.mark.parametrize(("seed", "replan"), [(4, None), (3, Replan(daily_iterations=2))])
def test_any_number_of_workers_gives_the_same_run(monkeypatch, seed, replan):
    monkeypatch.setattr(spans, "_block_size", lambda scenario: 32)
    scenario, plan = everything(seed)
    how = {"seed": 1, "first": 7, "count": 40 if replan else 150, "log": True, "replan": replan}
    alone = run_days(scenario, tours_of(scenario, plan), plan=plan, **how)
    teams = hold_back(monkeypatch)
    shared = run_days(scenario, tours_of(scenario, plan), plan=plan, workers=2, **how)
    assert teams[0].helped and teams[0]._processes[0].poll() is not None
    np.testing.assert_equal((shared.days, shared.sites), (alone.days, alone.sites))
    pd.testing.assert_frame_equal(shared.events, alone.events, check_exact=True)
    pd.testing.assert_frame_equal(shared.routes, alone.routes, check_exact=True)


def test_the_job_of_a_helper_that_dies_is_done_here(monkeypatch):
    teams = hold_back(monkeypatch)
    assert Team(os._exit, range(6), 1).run(str, lambda: None) == list("012345")
    assert not teams[0].helped


def test_work_that_cannot_be_sent_is_done_here():
    assert Team(lambda job: job, range(6), 1).run(str, lambda: None) == list("012345")

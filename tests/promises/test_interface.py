"""All that was released remains. More may be added, so long as old calls need not mention it."""

import json
from itertools import takewhile

import numpy as np
import pytest

import twin
from scenarios.tours import Tour, plan_of, tours_of
from solvers.costs.formulas import FORMULAS, expected_cost
from solvers.protocol import Effort, Solution, Solver
from tests.promises import interface

RELEASED = json.loads(interface.RECORD.read_text(encoding="utf-8"))


def breaks(released, present):
    """How a call that suited the released parameters could now go wrong."""
    before, now = (list(takewhile(lambda x: x[0] != "*", each)) for each in (released, present))
    moved = ["the order has changed"] if now[: len(before)] != before else []
    lost = [f"{x} is gone or changed" for x in released if x != "*" and x not in present]
    new = [x for x in present if x not in released and x[0] != "*" and "=" not in x]
    return moved + lost + [f"{x} is new and required" for x in new]


@pytest.mark.parametrize(
    ("present", "is_broken"),
    [
        ("a b=1 * c=2", False),
        ("a b=1 d=0 * e=0 c=2", False),
        ("a b=1 c=2", False),
        ("a d=0 b=1 * c=2", True),
        ("a * b=1 c=2", True),
        ("a b=1 * c=3", True),
        ("a b=1", True),
        ("a b=1 * c=2 d", True),
    ],
)
def test_a_break_is_told_from_an_addition(present, is_broken):
    assert bool(breaks(["a", "b=1", "*", "c=2"], present.split())) == is_broken


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_name_remains_with_its_parameters(name):
    assert name in interface.names()
    assert not breaks(RELEASED["names"][name], interface.parameters(interface.imported(name)))


@pytest.mark.parametrize("name", RELEASED["objects"])
def test_an_object_keeps_its_attributes_columns_and_methods(name):
    released, present = RELEASED["objects"][name], interface.members(interface.objects()[name])
    assert not set(released["attributes"]) - set(present["attributes"])
    for table, columns in released["tables"].items():
        assert not set(columns) - set(present["tables"][table]), table
    for method, parameters in released["methods"].items():
        assert not breaks(parameters, present["methods"][method]), method


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_keeps_its_arguments_and_flags(command):
    released, present = RELEASED["commands"][command], interface.flags()[command]
    count = len(released["arguments"])
    assert len(present["arguments"]) >= count
    assert present["arguments"].count("required") <= released["arguments"].count("required")
    assert {flag: present["flags"].get(flag) for flag in released["flags"]} == released["flags"]
    required = {flag for flag, use in present["flags"].items() if use.endswith("required")}
    assert required <= released["flags"].keys()


@pytest.mark.parametrize("command", RELEASED["json"])
def test_a_command_keeps_its_json_fields(command):
    assert not interface.ungrouped(RELEASED["json"][command]) - interface.printed_fields(command)


def test_the_scenario_keeps_its_keys():
    assert not interface.ungrouped(RELEASED["settings"]) - interface.settings_keys()


def test_the_formulas_keep_their_names():
    assert not set(RELEASED["formulas"]) - set(FORMULAS)


def test_bad_input_is_an_input_error_and_a_value_error():
    with pytest.raises(twin.InputError, match="capacity") as caught:
        twin.load_scenario(interface.PLAIN, set={"fleet.capacity": -1})
    assert isinstance(caught.value, ValueError)


def test_a_solver_written_from_the_manual_works():
    class Shuttle(Solver):
        vehicle: int = 0

        def solve(self, scenario, effort, start=None):
            return Solution([Tour(np.array([x]), self.vehicle) for x in scenario.customers], {})

    scenario = twin.load_scenario(interface.PLAIN, set={"demand.cv": 0})
    tours, findings = Shuttle().solve(scenario, Effort())
    stops, vehicle, load = tours[0]
    assert (stops.tolist(), vehicle, load, findings) == ([1], 0, None, {})
    cost = expected_cost(scenario, tours_of(scenario, plan_of(scenario, tours)))
    assert cost == pytest.approx(2 * scenario.distance[0].sum())

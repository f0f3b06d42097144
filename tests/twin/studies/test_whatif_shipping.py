"""What goes to a Dask worker must open on another system, and under another pandas."""

import pickle
import pickletools
from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd
import pytest

import twin
from scenarios.load.scenario_file import build
from twin.storage.digests import digest
from twin.studies.whatif.shipping import packed

pytest.importorskip("cloudpickle")


def modules_in(content):
    texts = (text for _, text, _ in pickletools.genops(content) if isinstance(text, str))
    return {text.partition(".")[0] for text in texts}


def test_tables_travel_without_paths_or_pandas():
    sites = pd.DataFrame(
        {"id": ["depot", "A", "7"], "name": [None, "Café", None], "x": [0, 3, 1], "y": [0, 4, 1]}
    )
    dates = pd.date_range("2026-01-05", periods=14).repeat(2)
    orders = pd.DataFrame({"date": dates, "id": ["A", "7"] * 14, "demand": np.arange(28) % 5})
    scenario = twin.from_tables(sites, history=orders, fleet={"capacity": 10})
    file = PureWindowsPath(r"C:\plans\scenario.toml")
    content = packed(replace(scenario.sources, path=file, folder=file.parent))
    assert not modules_in(content) & {"pathlib", "pandas", "numpy", "pyarrow"}
    arrived = pickle.loads(content)  # Packed just above.
    assert digest(arrived) == digest(scenario.sources)
    there = build(scenario.given, arrived)
    assert (there.origin, there.labels) == (str(file), scenario.labels)
    np.testing.assert_array_equal(there.history, scenario.history)


def test_cells_that_only_pandas_has_become_plain():
    table = pd.DataFrame({"count": pd.array([1, None]), "values": [(1.0, 2.0), (3.0, 4.0)]})
    content = packed(table)
    assert "pandas" not in modules_in(content)
    arrived = pickle.loads(content)
    assert arrived["count"].isna().tolist() == [False, True]
    assert arrived["values"].tolist() == [(1.0, 2.0), (3.0, 4.0)]

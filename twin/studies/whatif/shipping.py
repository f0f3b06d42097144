"""Packing tasks and tables for another machine, which may have another system and pandas.

A pickled path names its system's class, and a pickled table the insides of its pandas. So paths
travel as text, tables as plain columns, and arrays in NumPy's file format.
"""

import io
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd


def packed(content: Any) -> bytes:
    """For `pickle.loads` on a worker that has this package."""
    import cloudpickle  # Dask's. It also carries a policy that a script defines.

    class Packer(cloudpickle.Pickler):
        def reducer_override(self, each: Any) -> Any:
            return _recipe(each) or super().reducer_override(each)

    stream = io.BytesIO()
    Packer(stream).dump(content)
    return stream.getvalue()


def _recipe(each: Any) -> tuple[Any, tuple[Any, ...]] | None:
    """A function of this module that makes the object again, and its arguments."""
    if isinstance(each, PurePath):
        return _path, (str(each),)
    if isinstance(each, pd.DataFrame):
        columns = [_plain(column) for _, column in each.items()]
        return _table, (columns, each.index, each.columns, each.attrs)
    if isinstance(each, pd.Index):
        return _index, (_plain(each), each.name)
    if isinstance(each, pd.Timestamp):
        return _timestamp, (each.isoformat(),)
    if isinstance(each, np.ndarray | np.generic) and not each.dtype.hasobject:
        np.save(stream := io.BytesIO(), each, allow_pickle=False)
        return _array, (stream.getvalue(), isinstance(each, np.generic))
    return None


def _plain(values: pd.Series | pd.Index) -> Any:
    if isinstance(values.dtype, np.dtype) and not values.dtype.hasobject:
        return values.to_numpy()
    return [np.nan if cell is pd.NA or cell is pd.NaT else cell for cell in values.tolist()]


def _path(text: str) -> Path:
    return Path(text)


def _timestamp(text: str) -> pd.Timestamp:
    return pd.Timestamp(text)


def _array(content: bytes, single: bool) -> Any:
    array = np.load(io.BytesIO(content), allow_pickle=False)
    return array[()] if single else array


def _index(values: Any, name: Any) -> pd.Index:
    return pd.Index(values, name=name)


def _table(columns: list[Any], index: pd.Index, names: pd.Index, attrs: Any) -> pd.DataFrame:
    series = (pd.Series(each, dtype=object if isinstance(each, list) else None) for each in columns)
    table = pd.DataFrame(dict(enumerate(series)), index=range(len(index)))
    table.index, table.columns, table.attrs = index, names, attrs
    return table

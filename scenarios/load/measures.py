"""Orders in several measures, such as kg and m3."""

import numpy as np
import pandas as pd

from scenarios.compiled import Floats
from scenarios.errors import WARNING, InputError, listing

KINDS = ("demand", "pickup")


def with_leading_amounts(
    sites: pd.DataFrame, measures: tuple[str, ...], notes: list[str]
) -> pd.DataFrame:
    """The sites with `demand` and `pickup` in the first measure that each order has."""
    given = list(sites.filter(regex=r"^(demand|pickup)_"))
    if idle := [name for name in given if name.partition("_")[2] not in measures]:
        notes.append(
            f"{WARNING}fleet.capacity has no measure for {listing(idle)}, so it is not used."
        )
    for measure in measures[1:]:
        if not {f"{kind}_{measure}" for kind in KINDS} & set(given):
            raise InputError(
                f"the fleet has a capacity in {measure}, but no site has such an amount. Add the "
                f"column demand_{measure}."
            )
    for kind in KINDS if measures else ():
        amounts = _amounts(sites, kind, measures)
        if amounts.notna().any(axis=None):
            leading = amounts.where(amounts > 0).bfill(axis=1).iloc[:, 0]
            sites = sites.assign(**{kind: leading.fillna(amounts.iloc[:, 0])})
    return sites


def usage_of(sites: pd.DataFrame, kind: str, measures: tuple[str, ...], nominal: Floats) -> Floats:
    """(sites, measures): what each unit of the unscaled `nominal` amounts takes of each measure."""
    if len(measures) < 2:
        return np.ones((len(sites), 1))
    amounts = _amounts(sites, kind, measures).to_numpy(dtype=float)
    usage = np.nan_to_num(amounts) / np.where(nominal > 0, nominal, np.inf)[:, None]
    usage[:, 0] = (amounts[:, 0] != 0) | ~usage[:, 1:].any(axis=1)
    return usage


def _amounts(sites: pd.DataFrame, kind: str, measures: tuple[str, ...]) -> pd.DataFrame:
    """A column for each measure. A plain `demand` or `pickup` is in the first."""
    names = [f"{kind}_{measure}" for measure in measures]
    amounts = sites.reindex(columns=names).astype(float)
    return amounts.fillna({names[0]: sites[kind]}) if kind in sites else amounts

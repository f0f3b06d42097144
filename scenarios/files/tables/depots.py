"""Which sites are depots."""

import numpy as np
import pandas as pd

from scenarios.compiled import Flags
from scenarios.errors import InputError, listing, suggestion
from scenarios.files.cells.ids import Directory
from scenarios.settings.inputs import Place, Sites
from scenarios.spelling import folded

_OTHER_WORDS = {"warehouse", "distributioncentre", "distributioncenter", "dc", "hub", "lager"}


def with_place(sites: pd.DataFrame, place: Place | None, where: str) -> pd.DataFrame:
    """The sites after a first row for `sites.depot_at`."""
    if place is None:
        return sites
    pair = ["lat", "lon"] if "lat" in sites else ["x", "y"]
    row = place.model_dump(exclude_none=True)
    if row.keys() != {"id", *pair} or pair[0] not in sites:
        raise InputError(f"{where}: sites.depot_at needs {' and '.join(pair)}, as the table does.")
    if place.id in set(sites["id"]):
        raise InputError(f"{where}: there is a site '{place.id}' already. Set sites.depot_at.id.")
    return pd.concat([pd.DataFrame([row | {"type": "depot"}]), sites], ignore_index=True)


def mark_depots(
    sites: pd.DataFrame, keys: Sites, history: pd.DataFrame | None, where: str, notes: list[str]
) -> pd.DataFrame:
    """The sites with their `depot` column."""
    amounts = sites.reindex(columns=["demand", "pickup"]).fillna(0).to_numpy(dtype=float)
    orders = amounts.any(axis=1)
    if "values" in sites:
        orders |= sites["values"].notna().to_numpy()
    if history is not None:
        orders |= sites["id"].isin(history.columns[history.any()]).to_numpy()
    if keys.depot:
        depots = _named(sites, keys.depot, where)
        if keys.depot_at:
            depots[0] = True
    elif not (depots := _called(sites, orders)).any():
        depots = _implied(sites, orders, history is not None, where)
        notes.append(
            f"No row is called depot, so '{sites['id'][depots.argmax()]}', which has no demand, is "
            "taken for it. sites.depot changes that."
        )
    elif (guessed := depots & ~_plainly_depots(sites)).any():
        notes.append(
            f"{listing(sites['id'][guessed])} is taken for a depot, by its name and because it has "
            "no demand. sites.depot changes that."
        )
    if (depots & orders).any():
        notes.append(f"The demand of the depot {listing(sites['id'][depots & orders])} is ignored.")
    return sites.drop(columns="type", errors="ignore").assign(depot=depots)


def _named(sites: pd.DataFrame, names: tuple[str, ...], where: str) -> Flags:
    directory = Directory(sites["id"], sites.get("name", ()))
    depots = np.zeros(len(sites), dtype=bool)
    for name in names:
        if (place := directory.find(name)) < 0:
            advice = suggestion(name, directory.ids)
            raise InputError(f"{where}: sites.depot is '{name}', which no row is. {advice}")
        depots[place] = True
    return depots


def _called(sites: pd.DataFrame, orders: Flags) -> Flags:
    """Home Depot is a customer, so a word within a name counts only if nothing surer is there."""
    words = _words(sites)
    plain = words.map(lambda word: folded(word).rstrip("0123456789"))
    exact = (words.map(folded) == "depot").any(axis=1).to_numpy()
    sure = exact | ((plain == "depot").any(axis=1).to_numpy() & ~orders)
    if sure.any():
        return sure
    if (typed := plain["type"].isin(_OTHER_WORDS).to_numpy() & ~orders).any():
        return typed
    likely = plain.map(lambda word: "depot" in word or word in _OTHER_WORDS).any(axis=1).to_numpy()
    return likely & ~orders & (orders.any() or likely.sum() == 1)


def _plainly_depots(sites: pd.DataFrame) -> Flags:
    plain = _words(sites).map(lambda word: folded(word).rstrip("0123456789"))
    return plain.isin({"depot", *_OTHER_WORDS}).any(axis=1).to_numpy()


def _words(sites: pd.DataFrame) -> pd.DataFrame:
    return sites.reindex(columns=["type", "id", "name"]).astype(object).fillna("").astype(str)


def _implied(sites: pd.DataFrame, orders: Flags, has_history: bool, where: str) -> Flags:
    if not orders[0]:
        return np.arange(len(sites)) == 0
    if has_history and (~orders).sum() == 1:
        return ~orders
    example = sites["id"][orders.argmin()]
    position = "lat = ..., lon = ..." if "lat" in sites else "x = ..., y = ..."
    raise InputError(
        f"{where}: no row is the depot, and the first has a demand. Add a row called depot, or "
        f'name one of the rows (sites.depot = "{example}"), or give its position '
        f"(sites.depot_at = {{ {position} }})."
    )

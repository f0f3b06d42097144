"""Which header means what."""

import re
from collections.abc import Mapping
from functools import lru_cache

from scenarios.errors import InputError, listing, suggestion
from scenarios.files.cells.table import Table
from scenarios.spelling import folded

# For each field, tiers of headers, the surest first. Two headers in one tier are a doubt.
Fields = Mapping[str, tuple[frozenset[str], ...]]

_WHO = "customer cust client store shop site outlet account location point node stop place"


def tiers(*words: str) -> tuple[frozenset[str], ...]:
    return tuple(frozenset(tier.split()) for tier in words)


def _each(stems: str, endings: str) -> str:
    return " ".join(stem + ending for stem in stems.split() for ending in endings.split())


_UNITS = tiers(
    "s sec secs second seconds m min mins minute minutes h hr hrs hour hours kg kgs g t tons "
    "tonnes lb lbs l litres liters gal m3 pallets units pcs cases boxes crates km mi miles metres "
    "meters deg degrees dd wgs84 pct percent eur usd gbp"
)[0]
_WEIGHTS = {
    word: words.split()[0]
    for words in ("kg kgs", "g", "t tons tonnes", "lb lbs")
    for word in words.split()
}
_NUMBERED = "id no nr num number code ref key"
IDS = (
    "id",
    _each("customer cust client", _NUMBERED) + " kundennummer kundennr",
    _each(_WHO.removeprefix("customer cust client").replace("stop", "depot"), _NUMBERED),
    "stopid code ref reference identifier",
)
NAMES = (
    "name",
    _each(_WHO, "name") + " label nom nombre naam",
    "customer client kunde cliente klant",
    "store shop outlet site account company",
    "location place node point",
)
QUANTITIES = (
    "demand demands",
    "meandemand averagedemand avgdemand dailydemand nominaldemand expecteddemand demandmean",
    "quantity qty amount order orders ordered ordersize orderqty orderquantity quantityordered "
    "delivery deliveries deliveryquantity weight volume load size units pallets cases boxes "
    "parcels packages crates kg litres liters gallons menge bedarf gewicht quantite demande poids "
    "cantidad demanda peso",
)
# "Average pallets per day" is an amount too, and "Order no" is not.
_AMOUNTS = frozenset().union(*tiers(*QUANTITIES)) - {"order", "orders", "delivery", "size"}
_FILLERS = tiers("total avg average mean typical usual expected daily per day of in")[0]
SITE_FIELDS: Fields = {
    "id": tiers(*IDS),
    "name": tiers(*NAMES, "stop"),
    "type": tiers("type", "kind role " + _each(_WHO, "type"), "category"),
    "depot": tiers("depot isdepot"),
    "lat": tiers("lat latitude", "gpslat gpslatitude geolat breite breitengrad latitud"),
    "lon": tiers(
        "lon lng long longitude", "gpslon gpslng gpslongitude geolon lange langengrad longitud"
    ),
    "position": tiers("coordinates coords gps latlon latlng latlong latitudelongitude"),
    "x": tiers("x", "xcoord xcoordinate coordx xpos posx easting"),
    "y": tiers("y", "ycoord ycoordinate coordy ypos posy northing"),
    "demand": tiers(*QUANTITIES, "mean"),
    "pickup": tiers("pickup pickups", "pickupquantity collection collect returns backhaul"),
    "service": tiers(
        "service servicetime", "serviceduration stoptime unloadtime unloadingtime dwell dwelltime"
    ),
    "service_per_unit": tiers("serviceperunit servicetimeperunit minutesperunit"),
    "earliest": tiers(
        "earliest",
        "earliesttime earliestarrival readytime ready open opens opening openingtime opentime "
        "windowstart timewindowstart twstart twopen windowfrom timefrom notbefore",
        "start starttime from",
    ),
    "latest": tiers(
        "latest",
        "latesttime latestarrival duedate duetime due close closes closing closingtime closetime "
        "windowend timewindowend twend twclose windowto timeto notafter deadline",
        "end endtime to until",
    ),
    "window": tiers("window timewindow timewindows deliverywindow openinghours"),
    "cancel_probability": tiers(
        "cancelprobability",
        "cancellationprobability cancelprob cancelrate cancellationrate cancel cancellation",
    ),
    "unmet_price": tiers("unmetprice", "unmetcost penalty shortagecost"),
    "distribution": tiers("distribution demanddistribution"),
    "cv": tiers("cv demandcv coefficientofvariation"),
    "std": tiers("std sd stdev stddev standarddeviation demandstd demandsd"),
    "spread": tiers("spread demandspread"),
    "values": tiers("values demandvalues"),
    "probabilities": tiers("probabilities"),
}


@lru_cache(maxsize=4096)
def _spellings(header: str) -> tuple[str, ...]:
    """What a header may mean: "Weight [kg]" and "weight_kg" weight, "GPS (Latitude)" latitude."""
    bare = re.sub(r"[(\[].*?[)\]]", " ", header)
    words = re.findall(r"[^\W_]+", bare.casefold())
    spellings = [folded(header), folded(bare) + ("no" if bare.strip().endswith("#") else "")]
    if len(words) > 1 and words[-1] in _UNITS:
        spellings.append(folded("".join(words[: -2 if words[-2] == "in" else -1])))
    if (rest := [word for word in words if word not in _FILLERS]) and set(rest) <= _AMOUNTS:
        spellings.append("demand" if "demand" in rest else rest[0])
    return tuple(spellings[1:] if bare.strip().endswith("#") else spellings)


def unit_of(header: str) -> str:
    """The unit that a header ends with, or ""."""
    words = re.findall(r"[^\W_]+", header.casefold())
    return words[-1] if len(words) > 1 and words[-1] in _UNITS else ""


def weight_unit(header: str) -> str:
    """The unit of weight that a header ends with, in its short spelling, or ""."""
    return _WEIGHTS.get(unit_of(header), "")


def _meaning(header: str, fields: Fields) -> tuple[str, int] | None:
    """The field and the tier."""
    for place, spelling in enumerate(_spellings(header[:100])):
        for name, ranks in fields.items():
            for rank, words in enumerate(ranks):
                if spelling in words:
                    return name, rank + len(ranks) * (place > 1 and not unit_of(header))
    return None


def count_known(headers: list[str], fields: Fields, stated: Mapping[str, str]) -> int:
    """How many different fields the headers name."""
    wanted = {folded(header): name for name, header in stated.items()}
    names = {
        wanted.get(folded(header)) or (_meaning(header, fields) or (None,))[0]
        for header in headers[:200]
        if header
    }
    return len(names - {None})


def candidates(headers: list[str], fields: Fields) -> dict[str, list[int]]:
    """For each field that is there, the columns in its surest tier."""
    found: dict[str, dict[int, list[int]]] = {}
    for column, header in enumerate(headers):
        if meaning := _meaning(header, fields):
            found.setdefault(meaning[0], {}).setdefault(meaning[1], []).append(column)
    return {name: ranks[min(ranks)] for name, ranks in found.items()}


def recognise(table: Table, fields: Fields, settable: bool = True) -> dict[str, int]:
    """The column of each field. `columns = { field = "" }` says that the table has none."""
    key = f"{table.section}.columns"
    chosen = {}
    for name, header in table.keys.columns.items():
        if name not in fields:
            raise InputError(f"{table.where}: {key} has '{name}'. {suggestion(name, fields)}")
        if header:
            chosen[name] = column_called(table, header, f"{key}.{name}")
    free = ["" if at in chosen.values() else header for at, header in enumerate(table.headers)]
    for name, columns in candidates(free, fields).items():
        if name in table.keys.columns:
            continue
        filled = [column for column in columns if table.filled(column).any()] or columns[:1]
        if len(filled) > 1:
            rivals = [table.headers[column] for column in filled]
            choose = f'Choose with {key} = {{ {name} = "{rivals[0]}" }}.'
            remedy = choose if settable and len(set(rivals)) > 1 else "Rename all but one."
            raise InputError(f"{table.where}: {listing(rivals)} could each be the {name}. {remedy}")
        chosen[name] = filled[0]
    return chosen


def column_called(table: Table, header: str, key: str) -> int:
    for names in (table.headers, [folded(each) for each in table.headers]):
        if (wanted := header if names is table.headers else folded(header)) in names:
            return names.index(wanted)
    advice = suggestion(header, filter(None, table.headers))
    raise InputError(f"{table.where}: {key} names '{header}', which is no header. {advice}")


def lacking(table: Table, name: str) -> InputError:
    """The error for a field that no header names."""
    return InputError(
        f"{table.where}: no column is recognised as the {name}; the headers are "
        f"{listing(filter(None, table.headers), most=12)}. Head one '{name}', or set "
        f'{table.section}.columns = {{ {name} = "HEADER" }}.'
    )

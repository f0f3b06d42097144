"""What lies behind a map: the scenario's own streets, or tiles if the user asks for them."""

import math
from functools import lru_cache

import numpy as np

from scenarios.compiled import Floats
from scenarios.errors import InputError
from scenarios.geo.network import Network
from twin.report.parts.style import GREY, Spec, faded

USUAL_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_MOST_STREETS = 8000
_MOST_TILES = 30
_CLOSEST_ZOOM = 17
_MARGIN = 0.06
_POLE = 85.0  # Tiles end here.

Box = tuple[float, float, float, float]  # West, south, east and north.


def box_around(points: Floats) -> Box:
    low, high = points.min(axis=0), points.max(axis=0)
    margin = _MARGIN * max(float((high - low).max()), 1e-3)
    return low[0] - margin, low[1] - margin, high[0] + margin, high[1] + margin


@lru_cache(maxsize=2)
def streets(network: Network, box: Box) -> Spec:
    """One shape for the streets within the box. Of very many, it has the fastest."""
    inside = np.array(((network.points >= box[:2]) & (network.points <= box[2:])).all(axis=1))
    edges = np.flatnonzero(inside[network.tails] & inside[network.heads])
    ends = np.sort([network.tails[edges], network.heads[edges]], axis=0)
    edges = edges[np.unique(ends[0] * len(inside) + ends[1], return_index=True)[1]]
    paces = np.nan_to_num(network.minutes[edges] / np.maximum(network.kilometres[edges], 1e-9))
    kept = edges[np.lexsort([-network.kilometres[edges], paces.round(2)])[:_MOST_STREETS]]
    lines = (
        network.bends.get(edge, network.points[[network.tails[edge], network.heads[edge]]])
        for edge in kept.tolist()
    )
    path = "".join("M" + "L".join(f"{x},{y}" for x, y in each.round(5).tolist()) for each in lines)
    pen = {"color": faded(GREY, 0.5), "width": 0.8}
    return {"type": "path", "path": path, "line": pen, "layer": "below", "xref": "x", "yref": "y"}


def tiles(address: str, box: Box) -> list[Spec]:
    """Images that cover the box, which the browser fetches from that tile server."""
    parts = ("{z}", "{x}", "{y}")
    if not address.startswith(("http://", "https://")) or not all(x in address for x in parts):
        raise InputError(f"The tile server cannot be {address!r}. Write it as in {USUAL_TILES}.")
    for zoom in range(_CLOSEST_ZOOM, -1, -1):
        (left, bottom), (right, top) = _tile_at(*box[:2], zoom), _tile_at(*box[2:], zoom)
        if (right - left + 1) * (bottom - top + 1) <= _MOST_TILES:
            break
    return [
        _image(address, zoom, x, y) for x in range(left, right + 1) for y in range(top, bottom + 1)
    ]


def _tile_at(longitude: float, latitude: float, zoom: int) -> tuple[int, int]:
    height = math.asinh(math.tan(math.radians(min(max(latitude, -_POLE), _POLE))))
    shares = ((longitude + 180) / 360, (1 - height / math.pi) / 2)
    x, y = (min(max(int(share * 2**zoom), 0), 2**zoom - 1) for share in shares)
    return x, y


def _image(address: str, zoom: int, x: int, y: int) -> Spec:
    north, south = (
        math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * row / 2**zoom)))) for row in (y, y + 1)
    )
    source = address.replace("{z}", str(zoom)).replace("{x}", str(x)).replace("{y}", str(y))
    place = {"x": 360 * x / 2**zoom - 180, "y": north, "sizex": 360 / 2**zoom}
    look = {"sizing": "stretch", "layer": "below", "opacity": 0.6, "xref": "x", "yref": "y"}
    return {"source": source, "sizey": north - south} | place | look

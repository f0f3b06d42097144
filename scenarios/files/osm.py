"""The drivable streets around the sites, from an OpenStreetMap extract."""

import math
import tempfile
import unicodedata
import zipfile
from array import array
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scenarios import limits
from scenarios.cache import Arrays, kept
from scenarios.compiled import Floats
from scenarios.errors import InputError
from scenarios.files.atomic import replacing
from scenarios.geo.network import Ways
from scenarios.geo.osm_tags import ONLY_IF_ALLOWED, SPEEDS, speeds_of

ENDINGS = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".npz")  # The last is how scenarios are saved.
IGNORED = (
    "Streets are from OpenStreetMap (© its contributors). Turn restrictions, barriers, ferries, "
    "limits on weight and size, and rules that hold only at some hours are ignored."
)

_READER = 1  # Raise this when the same file would be read otherwise.
_LEAST_MARGIN_KM, _MARGIN_SHARE = 8.0, 0.3  # Around the sites; the share is of their extent.
_KM_IN_A_DEGREE = 111.2
_TILE = 0.05  # Degrees. The area is made of whole tiles, so that one more site seldom changes it.
_LARGE_FILE = 150_000_000  # Bytes. Beyond this, the positions of its nodes are kept on disk.
_MOST_POINTS = 12_000_000


class Area(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, sites: Floats) -> "Area":
        low, high = np.nanmin(sites, axis=0), np.nanmax(sites, axis=0)
        stretch = max(0.05, math.cos(math.radians(np.abs([low[1], high[1]]).max())))
        kilometres = _KM_IN_A_DEGREE * np.array([stretch, 1.0])
        margin = max(_LEAST_MARGIN_KM, _MARGIN_SHARE * ((high - low) * kilometres).max())
        low, high = (low - margin / kilometres) / _TILE, (high + margin / kilometres) / _TILE
        return cls(*(np.append(np.floor(low), np.ceil(high)) * _TILE).tolist())

    def holds(self, place: Any) -> bool:
        return (
            place.valid()
            and self.west <= place.lon <= self.east
            and self.south <= place.lat <= self.north
        )


def read_ways(path: Path, sites: Floats) -> Ways:
    """`sites` are longitudes and latitudes. The result is kept for the next run."""
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check its name.") from None
    if path.suffix.lower() == ".npz":
        return _saved_ways(path)
    area = Area.around(sites)
    inputs = [_READER, str(path.resolve()), status.st_size, status.st_mtime_ns, area]
    return Ways(**kept("streets", inputs, lambda: _extracted(path, area)))


def write_ways(ways: Ways, path: Path) -> None:
    with replacing(path) as scratch:
        np.savez_compressed(scratch, **ways._asdict())


def _extracted(path: Path, area: Area) -> Arrays:
    nodes, points, speeds, starts, names = array("q"), array("d"), array("d"), [0], []
    try:
        for way in _ways_in(path, area):
            if not any(own := speeds_of(way.tags)):
                continue
            for piece in _pieces(way):
                for node, place in piece:
                    nodes.append(node)
                    points.extend(place)
                speeds.extend(own)
                starts.append(len(nodes))
                names.append([way.tags.get(key, "")[:100] for key in ("name", "ref")])
            remedy = "Check for a site that is far from the others, or plan a smaller area."
            limits.at_most(_MOST_POINTS, len(nodes), "points of streets", path, remedy)
    except (RuntimeError, OSError, UnicodeError) as error:
        raise InputError(
            f"{path}: this is not an OpenStreetMap extract that can be read ({error}). Download it "
            "again as .osm.pbf."
        ) from None
    if not names:
        raise InputError(
            f"{path}: it has no drivable street near the sites. Check that it is the right area, "
            "and that latitude and longitude are not swapped."
        )
    distinct, numbers = np.unique(np.array(names, dtype=object), return_inverse=True)
    return Ways(
        nodes=np.array(nodes, dtype=np.int64),
        points=np.array(points).reshape(-1, 2),
        starts=np.array(starts),
        speeds=np.array(speeds).reshape(-1, 2),
        named=numbers.reshape(-1, 2),
        names=np.array([unicodedata.normalize("NFC", each) for each in distinct]),
    )._asdict()


def _ways_in(path: Path, area: Area) -> Iterator[Any]:
    import osmium

    kinds = osmium.filter.TagFilter(*(("highway", kind) for kind in SPEEDS | ONLY_IF_ALLOWED))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        on_disk = path.stat().st_size > _LARGE_FILE
        store = f"sparse_file_array,{Path(scratch, 'nodes')}" if on_disk else "flex_mem"
        reader = osmium.FileProcessor(str(path.resolve()), osmium.osm.NODE | osmium.osm.WAY)
        reader.with_locations(store).with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        for way in reader.with_filter(kinds):
            nodes = way.nodes  # type: ignore[union-attr]
            ends = (0, len(nodes) - 1, len(nodes) // 2) if len(nodes) > 1 else ()
            if any(area.holds(nodes[end].location) for end in ends):
                yield way


def _pieces(way: Any) -> list[list[tuple[int, tuple[float, float]]]]:
    """A way that leaves the extract is cut where its nodes are missing."""
    pieces: list[list[tuple[int, tuple[float, float]]]] = [[]]
    for node in way.nodes:
        if (place := node.location).valid():
            pieces[-1].append((node.ref, (place.lon, place.lat)))
        else:
            pieces.append([])
    return [piece for piece in pieces if len(piece) > 1]


def _saved_ways(path: Path) -> Ways:
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(each.file_size for each in archive.infolist())
        limits.at_most(limits.UNPACKED_BYTES, size, "bytes unpacked", path, "Use a smaller area.")
        with np.load(path, allow_pickle=False) as saved:
            ways = Ways(**saved)
        count, ends = len(ways.starts) - 1, (0, len(ways.nodes))
        shapes = ways.points.shape, ways.speeds.shape, ways.named.shape
        whole = shapes == ((ends[1], 2), (count, 2), (count, 2)) and count > 0
        whole &= "".join(each.dtype.kind for each in ways) == "ififiU" and ways.names.ndim == 1
        whole &= all(first + 1 < end for first, end in pairwise(ways.starts.tolist()))
        whole &= (ways.starts[0], ways.starts[-1]) == ends and bool(np.isfinite(ways.points).all())
        if whole and 0 <= ways.named.min() <= ways.named.max() < len(ways.names):
            return ways
    except InputError:
        raise
    except (OSError, ValueError, TypeError, EOFError, IndexError, zipfile.BadZipFile):
        pass
    raise InputError(f"{path}: these saved streets are damaged. Name the .osm.pbf file instead.")

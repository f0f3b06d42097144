"""The time and memory to route 1,000 sites on a synthetic city of 200,000 junctions.

python -m benchmarks.streets
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import osmium
import pandas as pd

SIDE, SITES, BLOCK = 448, 1000, 0.0009  # Junctions across; and degrees from one to the next.
LOAD = "import sys, twin; twin.load_scenario(sys.argv[1], {'travel.network': 'city.osm.pbf'})"


def write_city(folder: Path) -> None:
    """A crooked grid, with a main road every ten blocks and one-way side streets."""
    random, numbers = np.random.default_rng(0), np.arange(1, SIDE * SIDE + 1).reshape(SIDE, SIDE)
    grid = np.indices((SIDE, SIDE)).reshape(2, -1).T + random.uniform(-0.3, 0.3, (SIDE * SIDE, 2))
    points = grid * BLOCK + (5, 50)
    with osmium.SimpleWriter(folder / "city.osm.pbf") as writer:
        for number, place in enumerate(points.tolist(), start=1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=place))
        count = 0
        for line, nodes in enumerate([*numbers.tolist(), *numbers.T.tolist()]):
            tags = {"highway": "residential" if line % 10 else "primary", "name": f"Street {line}"}
            tags |= {"oneway": ("yes", "-1")[line % 2]} if line % 10 in (3, 4) else {}
            for first in range(0, SIDE - 1, 4):
                count += 1
                way = osmium.osm.mutable.Way(id=count, nodes=nodes[first : first + 5], tags=tags)
                writer.add_way(way)
    lon, lat = points[random.choice(len(points), SITES, replace=False)].T
    sites = pd.DataFrame({"id": ["depot", *range(1, SITES)], "lat": lat, "lon": lon})
    sites.to_csv(folder / "sites.csv", index=False)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        write_city(Path(name))
        for run in ("first", "next"):
            started = time.perf_counter()
            words = [sys.executable, "-c", LOAD, str(Path(name, "sites.csv"))]
            subprocess.run(words, check=True, env=os.environ | {"NUMBA_CACHE_DIR": name})
            peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
            print(f"The {run} run: {time.perf_counter() - started:.1f} s; at most {peak:.2f} GB")

"""The synthetic country's regions and districts, and their boundaries."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from .files import DemoFile, write_csv

COUNTRY = "XEX"  # ISO 3166 leaves the codes XAA to XZZ to its users.
COUNTRY_NAME = "Examplia"

DISTRICTS_BY_REGION = {
    "Highlands": ("Akora", "Belwe", "Chimbo", "Dorasi", "Ekundu", "Falani"),
    "Northern": ("Gorwe", "Halima", "Ibanzi", "Jomera", "Kaluma", "Lendi"),
    "Western": ("Mabira", "Ndoli", "Okwana", "Pemesa", "Quenda", "Rusongo"),
    "Central": ("Sabeti", "Tamara", "Ulenga", "Vumbi", "Wanzo", "Yalonde"),
    "Lakes": ("Zamani", "Anjeli", "Bokoro", "Dimaka", "Elowa", "Fenzi"),
    "Coast": ("Galeta", "Imbali", "Kisoli", "Lomane", "Morandi", "Port Néma"),
}
REGIONS = tuple(DISTRICTS_BY_REGION)
DISTRICTS = tuple(name for names in DISTRICTS_BY_REGION.values() for name in names)
REGION_OF = np.repeat(np.arange(len(REGIONS)), [len(names) for names in DISTRICTS_BY_REGION.values()])

# The HMIS still knows one district by its old name.
OLD_NAMES = {"Port Néma": "Nema Town"}

# The districts are the squares of a bent grid, on which a region is a block.
GRID_SIDE = 6
BLOCK_WIDTH, BLOCK_HEIGHT = 3, 2
POINTS_PER_EDGE = 8


def write_areas(folder: Path) -> list[DemoFile]:
    regions = [(region, "", f"R{number}", "") for number, region in enumerate(REGIONS, 1)]
    districts = [
        (name, REGIONS[REGION_OF[index]], f"D{index + 1:02}", OLD_NAMES.get(name, ""))
        for index, name in enumerate(DISTRICTS)
    ]
    table = pd.DataFrame(regions + districts, columns=["area", "parent", "code", "alias"])
    table.insert(0, "country", COUNTRY)
    boundaries = folder / "districts.geojson"
    features = [_district_feature(index) for index in range(len(DISTRICTS))]
    boundaries.write_bytes(json.dumps({"type": "FeatureCollection", "features": features}).encode())
    return [DemoFile(write_csv(table, folder / "areas.csv"), "areas"), DemoFile(boundaries, "areas", COUNTRY)]


def _district_feature(index: int) -> dict[str, object]:
    region, position = divmod(index, BLOCK_WIDTH * BLOCK_HEIGHT)
    block_row, block_column = divmod(region, GRID_SIDE // BLOCK_WIDTH)
    left = block_column * BLOCK_WIDTH + position % BLOCK_WIDTH
    top = block_row * BLOCK_HEIGHT + position // BLOCK_WIDTH
    steps = np.linspace(0, 4, 4 * POINTS_PER_EDGE + 1)
    columns = left + np.interp(steps, range(5), [0, 0, 1, 1, 0])
    rows = top + np.interp(steps, range(5), [0, 1, 1, 0, 0])
    return {
        "type": "Feature",
        "properties": {"name": DISTRICTS[index], "parent": REGIONS[region]},
        "geometry": {"type": "Polygon", "coordinates": [_bend(columns, rows).round(3).tolist()]},
    }


def _bend(columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Longitude and latitude of points on the grid: an island in the open South Atlantic."""
    x, y = columns / GRID_SIDE * 2 - 1, 1 - rows / GRID_SIDE * 2
    x, y = x * np.sqrt(1 - y**2 / 3), y * np.sqrt(1 - x**2 / 3)
    for frequency, size in ((2.3, 0.16), (6.1, 0.05), (17.0, 0.014)):
        x = x + size * np.sin(frequency * y + frequency)
        y = y + size * np.cos(frequency * x + 2 * frequency)
    return np.column_stack([-20 + 2.6 * x, -15 + 2.2 * y])

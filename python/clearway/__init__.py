"""Short paths that keep clear of obstacles, on 2D and 3D occupancy grids.

>>> import numpy as np, clearway
>>> grid = np.zeros((80, 120))
>>> grid[20:60, 56:64] = 1
>>> grid_map = clearway.Map(grid, resolution=0.05, footprint=(0.8, 0.5))
>>> clearway.plan(grid_map, (2, 1), (2, 5)).status
'found'
"""

from ._bench import BenchReport, bench
from ._controller import Control, Controller
from ._core import Error
from ._core import version as __version__
from ._drive import Drive, drive
from ._map import Map, load_map
from ._navigator import Navigator
from ._options import options
from ._paths import load_path
from ._perception import OccupancyMapper, ScanMotion, ScanTracker
from ._planning import front, plan, plan_many, planners, score
from ._plot import plot
from ._replay import Replay, replay
from ._results import Front, FrontPoint, Result, Score
from ._scan_bags import load_scans
from ._scans import LaserScan, simulate_scan
from ._traffic import Traffic
from ._trajectory import MotionState, sample
from ._warnings import MapWarning, PathWarning

__all__ = [
    "BenchReport",
    "Control",
    "Controller",
    "Drive",
    "Error",
    "Front",
    "FrontPoint",
    "LaserScan",
    "Map",
    "MapWarning",
    "MotionState",
    "Navigator",
    "OccupancyMapper",
    "PathWarning",
    "Replay",
    "Result",
    "ScanMotion",
    "ScanTracker",
    "Score",
    "Traffic",
    "__version__",
    "bench",
    "drive",
    "front",
    "load_map",
    "load_path",
    "load_scans",
    "options",
    "plan",
    "plan_many",
    "planners",
    "plot",
    "replay",
    "sample",
    "score",
    "simulate_scan",
]

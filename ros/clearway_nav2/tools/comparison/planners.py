"""The planners that can be compared."""

from dataclasses import dataclass, field, replace

from .commands import ComparisonError
from .distribution import find_installed_file, get_distribution
from .parameters import Parameters
from .steering import Steering

CLEARWAY = "clearway_nav2::ClearwayPlanner"
CLEARWAY_PLANNERS = ("pilot", "pareto", "upp", "astar", "widest", "sdf-astar", "fs")
STOCK = {
    "navfn": ("NavFn", "nav2_navfn_planner", "NavfnPlanner"),
    "smac2d": ("Smac 2D", "nav2_smac_planner", "SmacPlanner2D"),
    "theta": ("Theta*", "nav2_theta_star_planner", "ThetaStarPlanner"),
    "hybrid": ("Smac Hybrid", "nav2_smac_planner", "SmacPlannerHybrid"),
    "lattice": ("Smac Lattice", "nav2_smac_planner", "SmacPlannerLattice"),
}
ROUND_ROBOT_PLANNERS = ["clearway", "navfn", "smac2d", "theta"]
FOOTPRINT_PLANNERS = [*ROUND_ROBOT_PLANNERS, "hybrid", "lattice"]
LATTICE = (
    "share/nav2_smac_planner/sample_primitives/5cm_resolution/{}m_turning_radius/{}/output.json"
)
# Nav2's tuning guide advises a wide, smooth inflation, which these planners then weigh more.
TUNED_INFLATION = {"inflation_radius": 1.5, "cost_scaling_factor": 2.0}
TUNED_SETTINGS = {
    "SmacPlanner2D": {"cost_travel_multiplier": 5.0},
    "ThetaStarPlanner": {"w_traversal_cost": 6.0},
}


@dataclass
class Planner:
    name: str
    plugin: str
    settings: Parameters = field(default_factory=dict)
    # Overrides for the global costmap's inflation layers.
    inflation: Parameters = field(default_factory=dict)

    @property
    def kind(self) -> str:
        """The plugin's class name, with either `/` or `::` as the separator."""
        return self.plugin.replace("/", "::").rpartition("::")[2]


def _make_lattice_settings(steering: Steering) -> Parameters:
    """Selects Nav2's sample primitives closest to the robot. The default is a 0.5 m car."""
    radius = "1" if steering.turning_radius > 0.5 else "0.5"
    file = find_installed_file(LATTICE.format(radius, "ackermann" if steering.is_car else "diff"))
    settings: Parameters = {"lattice_filepath": str(file)} if file else {}
    return settings | ({"allow_reverse_expansion": True} if steering.reverse else {})


def _make_steering_settings(key: str, steering: Steering) -> Parameters:
    if key == "lattice":
        return _make_lattice_settings(steering)
    if not steering.is_car:
        return {}
    if key == "hybrid":
        model = "REEDS_SHEPP" if steering.reverse else "DUBIN"
        return {"minimum_turning_radius": steering.turning_radius, "motion_model_for_search": model}
    if key in ("clearway", "pilot"):
        return {"turning_radius": steering.turning_radius, "reverse": steering.reverse}
    return {}


def make_planner(
    key: str, clearway_settings: Parameters, steering: Steering | None = None
) -> Planner:
    settings = _make_steering_settings(key, steering or Steering())
    if key in STOCK:
        name, package, kind = STOCK[key]
        # Humble's stock plugins use a slash as the separator.
        return Planner(
            name, f"{package}{'/' if get_distribution() == 'humble' else '::'}{kind}", settings
        )
    if key == "clearway":
        return Planner("Clearway", CLEARWAY, settings | clearway_settings)
    if key in CLEARWAY_PLANNERS:
        return Planner(f"Clearway {key}", CLEARWAY, settings | clearway_settings | {"planner": key})
    choices = ", ".join(["clearway", *STOCK, *CLEARWAY_PLANNERS])
    raise ComparisonError(f"there is no planner {key!r}; choose from {choices}")


def make_tuned_planners(planners: list[Planner]) -> list[Planner]:
    """Returns tuned copies of the stock planners among `planners`."""
    return [
        replace(
            planner,
            name=f"{planner.name}, tuned",
            settings=planner.settings | TUNED_SETTINGS.get(planner.kind, {}),
            inflation=TUNED_INFLATION,
        )
        for planner in planners
        if any(planner.kind == kind for _, _, kind in STOCK.values())
    ]

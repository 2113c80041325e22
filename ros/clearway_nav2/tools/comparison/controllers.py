"""The controllers that can be compared, and their parameter names for the robot's limits."""

from .commands import ComparisonError
from .parameters import Parameters

NAMES = {"clearway": "Clearway", "rpp": "RPP", "dwb": "DWB", "mppi": "MPPI"}
CLEARWAY_PROGRESS_CHECKER = "clearway_nav2::ClearwayProgressChecker"
# Keyed by the plugin's class name. A leading minus marks a parameter that takes the negated value.
LIMIT_KEYS = {
    "ClearwayController": {
        "max_speed": ["max_speed"],
        "max_acceleration": ["max_acceleration"],
        "max_turn_rate": ["max_turn_rate"],
    },
    "MPPIController": {
        "max_speed": ["vx_max"],
        "max_acceleration": ["ax_max", "-ax_min"],
        "max_turn_rate": ["wz_max"],
    },
    "DWBLocalPlanner": {
        "max_speed": ["max_vel_x", "max_speed_xy"],
        "max_acceleration": ["acc_lim_x", "-decel_lim_x"],
        "max_turn_rate": ["max_vel_theta"],
    },
    "RegulatedPurePursuitController": {
        "max_speed": ["desired_linear_vel"],
        "max_turn_rate": ["rotate_to_heading_angular_vel", "max_angular_vel", "-min_angular_vel"],
    },
}


def parse_controller_names(text: str) -> list[str]:
    names = [name.strip() for name in text.lower().split(",")]
    if unknown := [name for name in names if name not in NAMES]:
        raise ComparisonError(
            f"there is no controller {unknown[0]!r}; choose from {', '.join(NAMES)}"
        )
    return list(dict.fromkeys(names))


def make_limit_parameters(plugin: str, limits: dict[str, float]) -> Parameters:
    """Raises ComparisonError if `plugin` has no parameter for one of `limits`."""
    keys = LIMIT_KEYS.get(plugin.replace("/", "::").rpartition("::")[2], {})
    parameters: Parameters = {}
    for limit, value in limits.items():
        if limit not in keys:
            raise ComparisonError(f"{plugin} takes no --{limit.replace('_', '-')}")
        parameters |= {key.lstrip("-"): -value if key[0] == "-" else value for key in keys[limit]}
    return parameters

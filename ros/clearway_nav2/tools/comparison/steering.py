"""A car's steering constraints, and the corresponding parameters of Nav2's plugins."""

from dataclasses import dataclass

from .parameters import Parameters


@dataclass(frozen=True)
class Steering:
    # In metres; 0 turns in place.
    turning_radius: float = 0.0
    reverse: bool = False

    @property
    def is_car(self) -> bool:
        return self.turning_radius > 0


def adapt_controller(steering: Steering, name: str, stock: Parameters) -> Parameters:
    """Returns the `stock` parameters of the controller `name`, adapted to `steering`."""
    # DWB has no setting for a car.
    if not steering.is_car or name == "dwb":
        return stock
    if name == "clearway":
        return stock | {"turning_radius": steering.turning_radius, "reverse": steering.reverse}
    if name == "rpp":
        return stock | {"use_rotate_to_heading": False, "allow_reversing": steering.reverse}
    car = stock | {
        "motion_model": "Ackermann",
        "AckermannConstraints.min_turning_r": steering.turning_radius,
        # From Lyrical on, the model is a plugin with its own section.
        "Ackermann.plugin": "mppi::AckermannMotionModel",
        "Ackermann.min_turning_r": steering.turning_radius,
        "CostCritic.consider_footprint": True,
    }
    if not steering.reverse:
        return car | {"vx_min": 0.0}
    return car | {
        "enforce_path_inversion": True,
        "PathAlignCritic.use_path_orientations": True,
        "PathAngleCritic.mode": 2,
        "critics": [critic for critic in stock["critics"] if critic != "PreferForwardCritic"],
    }

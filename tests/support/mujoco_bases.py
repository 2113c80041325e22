"""Three wheeled bases in MuJoCo, with torque-limited velocity servos and tyre friction."""

import math
from collections import deque
from types import MappingProxyType

import mujoco
import numpy as np
from closed_loop import PERIOD

TIMESTEP = 0.0025
COMMAND_DELAY = 0.1
WHEEL_RADIUS = 0.1
MODEL = """
<mujoco>
  <option timestep="{timestep}" integrator="implicitfast" cone="elliptic"/>
  <default><geom friction="0.8" contype="1" conaffinity="0"/></default>
  <worldbody>
    <geom type="plane" size="0 0 1" contype="0" conaffinity="1" friction="0.1"/>
    <body pos="0 0 {height}">
      <freejoint/>
      <geom type="box" pos="{centre} 0 0.04" size="{length} 0.15 0.05" mass="{mass}" contype="0"/>
      {parts}
    </body>
  </worldbody>
  <actuator>{actuators}</actuator>
</mujoco>
"""


def make_box(back, front, half_width):
    return [(front, half_width), (back, half_width), (back, -half_width), (front, -half_width)]


def make_wheel(name, x, y, radius=WHEEL_RADIUS):
    return f"""<body pos="{x} {y} {radius - WHEEL_RADIUS}">
      <joint name="{name}" axis="0 1 0" armature="{radius**2}" damping="0.001"/>
      <geom type="sphere" size="{radius}" mass="{5 * radius}"/></body>"""


def make_pivot(name, x, y, wheel, damping):
    return f"""<body pos="{x} {y} 0">
      <joint name="{name}" axis="0 0 1" armature="0.002" damping="{damping}"/>
      <geom type="sphere" size="0.01" mass="0.1" contype="0"/>{wheel}</body>"""


def make_motor(joint, max_torque):
    return f'<velocity joint="{joint}" kv="3" forcerange="{-max_torque} {max_torque}"/>'


class MujocoBase:
    """A subclass gives `robot`, the model's parts, and the actuators' setpoints for a command."""

    def __init__(self, pose, **parts):
        xml = MODEL.format(timestep=TIMESTEP, height=WHEEL_RADIUS, **parts)
        self.model = mujoco.MjModel.from_xml_string(xml)
        self.data = mujoco.MjData(self.model)
        x, y, yaw = pose
        self.data.qpos[:2] = x, y
        self.data.qpos[3:7] = math.cos(yaw / 2), 0, 0, math.sin(yaw / 2)
        self.pending = deque([(0, 0)] * round(COMMAND_DELAY / PERIOD))
        self.pose, self.velocity = tuple(pose), (0.0, 0.0)

    def step(self, forward, turn):
        self.pending.append((forward, turn))
        self.data.ctrl[:] = self.compute_setpoints(*self.pending.popleft())
        mujoco.mj_step(self.model, self.data, round(PERIOD / TIMESTEP))
        x, y, _, qw, qx, qy, qz = self.data.qpos[:7]
        yaw = math.atan2(2 * (qw * qz + qx * qy), 1 - 2 * (qy * qy + qz * qz))
        vx, vy, _, _, _, turn_rate = self.data.qvel[:6]
        self.pose = float(x), float(y), yaw
        self.velocity = vx * math.cos(yaw) + vy * math.sin(yaw), turn_rate


class SkidSteerBase(MujocoBase):
    """Four driven wheels. Its driver corrects only a part of the slip, as a Jackal's does."""

    robot = MappingProxyType({"footprint": make_box(-0.254, 0.254, 0.216)})
    half_track, track_multiplier = 0.188, 1.5

    def __init__(self, pose):
        wheels = [(x, y) for y in (self.half_track, -self.half_track) for x in (0.131, -0.131)]
        super().__init__(
            pose,
            centre=0,
            length=0.21,
            mass=15,
            parts="".join(make_wheel(f"wheel{i}", *wheel) for i, wheel in enumerate(wheels)),
            actuators="".join(make_motor(f"wheel{i}", 5) for i in range(4)),
        )

    def compute_setpoints(self, forward, turn):
        offset = turn * self.half_track * self.track_multiplier
        return (forward + offset * np.array([-1, -1, 1, 1])) / WHEEL_RADIUS


class CasterBase(MujocoBase):
    """Two driven wheels, and two trailing swivel casters."""

    robot = MappingProxyType({"footprint": make_box(-0.4, 0.15, 0.25)})
    half_track = 0.2

    def __init__(self, pose):
        parts = make_wheel("left", 0, self.half_track) + make_wheel("right", 0, -self.half_track)
        for i, y in enumerate((0.14, -0.14)):
            parts += make_pivot(
                f"swivel{i}", -0.3, y, make_wheel(f"caster{i}", -0.04, 0, 0.04), 0.02
            )
        actuators = make_motor("left", 7) + make_motor("right", 7)
        super().__init__(pose, centre=-0.1, length=0.25, mass=25, parts=parts, actuators=actuators)

    def compute_setpoints(self, forward, turn):
        return (forward + turn * self.half_track * np.array([-1, 1])) / WHEEL_RADIUS


class AckermannBase(MujocoBase):
    """Rear-wheel drive, and a position servo on each front knuckle."""

    robot = MappingProxyType(
        {"footprint": make_box(-0.15, 0.65, 0.25), "turning_radius": 0.9, "reverse": True}
    )
    half_track, wheelbase = 0.2, 0.5

    def __init__(self, pose):
        parts = actuators = ""
        for i, y in enumerate((self.half_track, -self.half_track)):
            parts += make_wheel(f"rear{i}", 0, y)
            parts += make_pivot(f"knuckle{i}", self.wheelbase, y, make_wheel(f"front{i}", 0, 0), 3)
            actuators += make_motor(f"rear{i}", 6) + f'<position joint="knuckle{i}" kp="20"/>'
        super().__init__(pose, centre=0.25, length=0.35, mass=20, parts=parts, actuators=actuators)
        self.curvature = 0

    def compute_setpoints(self, forward, turn):
        stop = 1 / self.robot["turning_radius"]
        if forward:
            self.curvature = max(-stop, min(turn / forward, stop))
        setpoints = []
        for y in (self.half_track, -self.half_track):
            radius_ratio = 1 - y * self.curvature
            angle = math.atan(self.wheelbase * self.curvature / radius_ratio)
            setpoints += [forward * radius_ratio / WHEEL_RADIUS, angle]
        return setpoints

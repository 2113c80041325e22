"""The live loop: a robot follows its path, and steps aside for someone who comes towards it."""

import math

import clearway

hall = clearway.load_map("examples/warehouse.yaml", robot_radius=0.25)
controller = clearway.Controller(max_speed=1, max_acceleration=1, max_turn_rate=1.5)
controller.set_path(clearway.plan(hall, (8, 5.1), (16, 5.1), "pilot"))

period, x, y, yaw, velocity = 0.05, 8.0, 5.1, 0.0, (0.0, 0.0)
for step in range(1000):
    time = step * period
    # A detector would give this. It needs no ids and no velocities.
    people = [(20 - time, 5.1)]
    control = controller.update(hall, time, (x, y, yaw), velocity, people)
    if control.status == "arrived":
        print(f"arrived after {time:.1f} s")
        break
    # A real robot would take the command, and report its pose.
    velocity = control.forward, control.turn
    x += control.forward * math.cos(yaw) * period
    y += control.forward * math.sin(yaw) * period
    yaw += control.turn * period

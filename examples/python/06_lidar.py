"""A robot with only a lidar drives to a goal behind a shelf, past people whom it sees as legs."""

import math

import clearway

# The simulated world, which the robot is not given.
hall = clearway.load_map("examples/warehouse.yaml")
people = clearway.Traffic(hall, "examples/warehouse_traffic.csv")

navigator = clearway.Navigator(
    None, robot_radius=0.25, max_speed=1, max_acceleration=1, max_turn_rate=1.5
)
navigator.set_goal((16, 8.5))

period, x, y, yaw, velocity = 0.1, 8.0, 5.1, 0.0, (0.0, 0.0)
for step in range(1000):
    time = step * period
    # A real lidar's driver would give this.
    navigator.add_scan(clearway.simulate_scan(hall, (x, y, yaw), time, moving=people))
    control = navigator.update(time, (x, y, yaw), velocity)
    if control.status == "arrived":
        print(f"arrived after {time:.1f} s")
        break
    # A real robot would take the command, and report its pose.
    velocity = control.forward, control.turn
    x += control.forward * math.cos(yaw) * period
    y += control.forward * math.sin(yaw) * period
    yaw += control.turn * period

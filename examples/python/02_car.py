"""Parks a car-like robot, which has a footprint, a turning radius and a reverse gear."""

import clearway

office = clearway.load_map(
    "examples/office.yaml", footprint=(1.0, 0.5), turning_radius=0.8, reverse=True
)

result = clearway.plan(office, (1.2, 3.5), (12.5, 11.2), "pilot", start_yaw=-1.57, goal_yaw=-1.57)
if not result:
    raise SystemExit(result.message)
gear = 0
for x, y, _yaw, direction in result.poses:
    if direction != gear:
        gear = direction
        print(f"{'forward' if gear > 0 else 'backward'} from {x:.1f}, {y:.1f}")

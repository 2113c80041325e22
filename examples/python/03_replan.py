"""Replans after a box appears in the corridor."""

import clearway

office = clearway.load_map("examples/office.yaml", robot="examples/robots/round.yaml")
first = clearway.plan(office, (1, 1), (22, 13), "pilot")

# Only the fields around these cells are computed again.
box = [(x, y) for x in range(150, 158) for y in range(156, 164)]
changed = office.updated(box, 1)

# The robot has moved on. It keeps its route, and starts along its present heading.
second = clearway.plan(changed, (1.1, 2), (22, 13), "pilot", previous=first.path, preferred_yaw=1.5)
print(f"cost {first.planned_cost:.2f}, then {second.planned_cost:.2f}")

"""Plans a path for a round robot."""

import clearway

office = clearway.load_map("examples/office.yaml", robot="examples/robots/round.yaml")

result = clearway.plan(office, (1, 1), (22, 13), "pilot")
if not result:
    raise SystemExit(result.message)
print(f"{result.length:.2f} m long, {result.body_clearance:.2f} m from obstacles")

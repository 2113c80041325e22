"""Checks a path that comes from somewhere else."""

import clearway

office = clearway.load_map("examples/office.yaml", robot="examples/robots/round.yaml")

theirs = [(1.2, 1), (1.2, 6.5), (7, 6.5)]
score = clearway.score(office, theirs)
print(f"{'safe' if score else score.message}, with {score.exposure:.2f} m of exposure")

"""The modules of compare_planners."""

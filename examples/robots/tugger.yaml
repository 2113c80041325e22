# A car-like robot with its origin on the rear axle. In metres, with x ahead.
footprint: [[0.9, 0.3], [-0.3, 0.3], [-0.3, -0.3], [0.9, -0.3]]
turning_radius: 1.0
reverse: true

# A round robot the size of a TurtleBot 3 Waffle, as in Nav2's stock parameters. In metres.
radius: 0.22

# A larger base that keeps well away from walls. In metres.
radius: 0.3
# It is exposed below this distance from its centre. The default is the radius plus 0.5.
clearance: 1.2

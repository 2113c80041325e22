image: warehouse_zones.pgm
mode: raw
resolution: 1
origin: [0, 0, 0]

# A Nav2 parameter file works as it is. Only the body and the steering are read.
planner_server:
  ros__parameters:
    planner_plugins: ["GridBased"]

global_costmap:
  global_costmap:
    ros__parameters:
      robot_radius: 0.25
      footprint_padding: 0.01
      resolution: 0.05

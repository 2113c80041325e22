# A whole parameter file for Nav2 Jazzy and Lyrical: a car of 0.8 x 0.5 m that may reverse.
#   ros2 launch nav2_bringup bringup_launch.py params_file:=THIS_FILE map:=YOUR_MAP
# Change the lines marked ROBOT. A key that is not here has Nav2's default.
planner_server:
  ros__parameters:
    planner_plugins: [GridBased]
    GridBased:
      plugin: clearway_nav2::ClearwayPlanner
      turning_radius: 0.8  # ROBOT
      reverse: true

controller_server:
  ros__parameters:
    controller_frequency: 20.0
    failure_tolerance: 0.3
    progress_checker_plugins: [progress_checker]
    progress_checker:
      # The same as Nav2's simple one, except that it lets our controller wait for people.
      plugin: clearway_nav2::ClearwayProgressChecker
    goal_checker_plugins: [goal_checker]
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.25
      yaw_goal_tolerance: 0.25
    # On Lyrical, this makes the stock controllers drive up to each cusp.
    PathHandler: {enforce_path_inversion: true}
    # The behaviour tree asks for FollowPath. To use another controller, swap their names.
    controller_plugins: [FollowPath, PurePursuit, Clearway]
    FollowPath:
      plugin: nav2_mppi_controller::MPPIController
      motion_model: Ackermann
      AckermannConstraints: {min_turning_r: 0.8}  # ROBOT, Jazzy
      Ackermann: {plugin: "mppi::AckermannMotionModel", min_turning_r: 0.8}  # ROBOT, Lyrical
      vx_max: 0.5  # ROBOT
      vx_min: -0.35  # ROBOT
      wz_max: 1.9  # ROBOT
      batch_size: 2000
      regenerate_noises: true
      prune_distance: 1.7
      # On Jazzy, it drives up to each cusp before it looks beyond.
      enforce_path_inversion: true
      # Without PreferForwardCritic, which would fight every reverse leg.
      critics: [ConstraintCritic, CostCritic, GoalCritic, GoalAngleCritic, PathAlignCritic,
                PathFollowCritic, PathAngleCritic]
      CostCritic: {near_goal_distance: 1.0, consider_footprint: true}
      # These two then take the gear from the path's headings.
      PathAlignCritic: {cost_weight: 14.0, max_path_occupancy_ratio: 0.05, use_path_orientations: true}
      PathAngleCritic: {cost_weight: 2.0, max_angle_to_furthest: 1.0, mode: 2}
      PathFollowCritic: {offset_from_furthest: 5}
    PurePursuit:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5  # ROBOT
      # A car cannot turn in place, and this controller reverses only if it does not try to.
      use_rotate_to_heading: false
      allow_reversing: true
    Clearway:
      plugin: clearway_nav2::ClearwayController
      max_speed: 0.5  # ROBOT
      max_acceleration: 2.5  # ROBOT
      max_turn_rate: 1.9  # ROBOT
      max_turn_acceleration: 3.2  # ROBOT
      max_reverse_speed: 0.35  # ROBOT
      turning_radius: 0.8  # ROBOT
      reverse: true

global_costmap:
  global_costmap:
    ros__parameters:
      global_frame: map
      robot_base_frame: base_link
      footprint: "[[0.4, 0.25], [-0.4, 0.25], [-0.4, -0.25], [0.4, -0.25]]"  # ROBOT
      resolution: 0.05
      update_frequency: 1.0
      track_unknown_space: true
      plugins: [static_layer, obstacle_layer, inflation_layer]
      static_layer:
        plugin: nav2_costmap_2d::StaticLayer
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan: {topic: /scan, data_type: LaserScan, marking: true, clearing: true, max_obstacle_height: 2.0}
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 0.7
        cost_scaling_factor: 3.0

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      robot_base_frame: base_link
      footprint: "[[0.4, 0.25], [-0.4, 0.25], [-0.4, -0.25], [0.4, -0.25]]"  # ROBOT
      resolution: 0.05
      update_frequency: 5.0
      publish_frequency: 2.0
      rolling_window: true
      width: 4
      height: 4
      plugins: [obstacle_layer, inflation_layer]
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan: {topic: /scan, data_type: LaserScan, marking: true, clearing: true, max_obstacle_height: 2.0}
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 0.7
        cost_scaling_factor: 3.0

velocity_smoother:
  ros__parameters:
    max_velocity: [0.5, 0.0, 2.0]  # ROBOT
    min_velocity: [-0.5, 0.0, -2.0]  # ROBOT
    # Limiting the two speeds apart would change the curvature.
    scale_velocities: true

# The rest has no bearing on Clearway. It is what the launch file's other servers need to start.
amcl:
  ros__parameters:
    base_frame_id: base_link

behavior_server:
  ros__parameters:
    local_frame: odom

collision_monitor:
  ros__parameters:
    base_frame_id: base_link
    cmd_vel_in_topic: cmd_vel_smoothed
    cmd_vel_out_topic: cmd_vel
    polygons: [approach]
    approach:
      type: polygon
      action_type: approach
      footprint_topic: local_costmap/published_footprint
      time_before_collision: 1.2
      min_points: 6
    observation_sources: [scan]
    scan:
      type: scan
      topic: scan

docking_server:
  ros__parameters:
    dock_plugins: [dock]
    dock:
      plugin: opennav_docking::SimpleChargingDock

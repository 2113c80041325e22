# The values of Nav2's nav2_params.yaml and its stock behaviour tree that bear on driving. They serve
# where nav2_bringup or nav2_bt_navigator is not installed, and for the controllers that the installed
# file does not configure. These are Jazzy's; `humble` and `lyrical` have what differs there.
controller_server:
  controller_frequency: 20.0
  min_x_velocity_threshold: 0.001
  min_y_velocity_threshold: 0.5
  min_theta_velocity_threshold: 0.001
  failure_tolerance: 0.3
  progress_checker:
    plugin: nav2_controller::SimpleProgressChecker
    required_movement_radius: 0.5
    movement_time_allowance: 10.0
  goal_checker_plugins: [goal_checker]
  goal_checker:
    plugin: nav2_controller::SimpleGoalChecker
    xy_goal_tolerance: 0.25
    yaw_goal_tolerance: 0.25

controllers:
  # With the limits of the stock MPPI.
  clearway:
    plugin: clearway_nav2::ClearwayController
    max_reverse_speed: 0.35
    max_turn_rate: 1.9
  # Its own defaults.
  rpp:
    plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
  # Humble's.
  dwb:
    plugin: dwb_core::DWBLocalPlanner
    max_vel_x: 0.26
    max_speed_xy: 0.26
    max_vel_theta: 1.0
    acc_lim_x: 2.5
    decel_lim_x: -2.5
    acc_lim_theta: 3.2
    decel_lim_theta: -3.2
    vx_samples: 20
    vy_samples: 5
    vtheta_samples: 20
    sim_time: 1.7
    linear_granularity: 0.05
    angular_granularity: 0.025
    transform_tolerance: 0.2
    xy_goal_tolerance: 0.25
    trans_stopped_velocity: 0.25
    critics: [RotateToGoal, Oscillation, BaseObstacle, GoalAlign, PathAlign, PathDist, GoalDist]
    BaseObstacle: {scale: 0.02}
    PathAlign: {scale: 32.0, forward_point_distance: 0.1}
    GoalAlign: {scale: 24.0, forward_point_distance: 0.1}
    PathDist: {scale: 32.0}
    GoalDist: {scale: 24.0}
    RotateToGoal: {scale: 32.0, slowing_factor: 5.0, lookahead_time: -1.0}
  mppi:
    plugin: nav2_mppi_controller::MPPIController
    motion_model: DiffDrive
    # Only Lyrical reads this.
    DiffDrive: {plugin: "mppi::DiffDriveMotionModel"}
    batch_size: 2000
    time_steps: 56
    model_dt: 0.05
    iteration_count: 1
    regenerate_noises: true
    temperature: 0.3
    gamma: 0.015
    prune_distance: 1.7
    vx_min: -0.35
    vx_max: 0.5
    wz_max: 1.9
    vx_std: 0.2
    wz_std: 0.4
    ax_min: -3.0
    ax_max: 3.0
    az_max: 3.5
    critics: [ConstraintCritic, CostCritic, GoalCritic, GoalAngleCritic, PathAlignCritic,
              PathFollowCritic, PathAngleCritic, PreferForwardCritic]
    ConstraintCritic: {cost_weight: 4.0}
    CostCritic: {cost_weight: 3.81, near_collision_cost: 253, critical_cost: 300.0,
                 collision_cost: 1000000.0, near_goal_distance: 1.0, trajectory_point_step: 2,
                 consider_footprint: false}
    GoalCritic: {cost_weight: 5.0, threshold_to_consider: 1.4}
    GoalAngleCritic: {cost_weight: 3.0, threshold_to_consider: 0.5}
    PathAlignCritic: {cost_weight: 14.0, threshold_to_consider: 0.5, offset_from_furthest: 20,
                      max_path_occupancy_ratio: 0.05, trajectory_point_step: 4}
    PathFollowCritic: {cost_weight: 5.0, threshold_to_consider: 1.4, offset_from_furthest: 5}
    PathAngleCritic: {cost_weight: 2.0, threshold_to_consider: 0.5, offset_from_furthest: 4,
                      max_angle_to_furthest: 1.0, mode: 0}
    PreferForwardCritic: {cost_weight: 5.0, threshold_to_consider: 0.5}

local_costmap:
  update_frequency: 5.0
  rolling_window: true
  width: 3
  height: 3
  resolution: 0.05
  robot_radius: 0.22
  plugins: [obstacle_layer, inflation_layer]
  obstacle_layer: &obstacles
    plugin: nav2_costmap_2d::ObstacleLayer
    observation_sources: scan
    scan: {data_type: LaserScan, marking: true, clearing: true, max_obstacle_height: 2.0,
           obstacle_max_range: 2.5, raytrace_max_range: 3.0}
  inflation_layer: &inflation
    plugin: nav2_costmap_2d::InflationLayer
    cost_scaling_factor: 3.0
    inflation_radius: 0.7

global_costmap:
  update_frequency: 1.0
  resolution: 0.05
  robot_radius: 0.22
  track_unknown_space: true
  plugins: [static_layer, obstacle_layer, inflation_layer]
  static_layer: {plugin: nav2_costmap_2d::StaticLayer}
  obstacle_layer: *obstacles
  inflation_layer: *inflation

tree: {hz: 1.0, number_of_retries: 6, spin_dist: 1.57, wait_duration: 5.0, backup_dist: 0.3,
       backup_speed: 0.15, proximity_threshold: 0.0}

# For --real-tree: only what the stock tree uses.
behavior_server:
  behavior_plugins: [spin, backup, wait]
  spin: {plugin: nav2_behaviors::Spin}
  backup: {plugin: nav2_behaviors::BackUp}
  wait: {plugin: nav2_behaviors::Wait}
  enable_stamped_cmd_vel: false
bt_navigator:
  navigators: [navigate_to_pose]
  navigate_to_pose: {plugin: nav2_bt_navigator::NavigateToPoseNavigator}
  # In ms. The stock 20 is too short on a machine that also runs the simulation.
  default_server_timeout: 1000

humble:
  behavior_server:
    spin.plugin: nav2_behaviors/Spin
    backup.plugin: nav2_behaviors/BackUp
    wait.plugin: nav2_behaviors/Wait
  bt_navigator:
    plugin_lib_names:
      [nav2_compute_path_to_pose_action_bt_node, nav2_follow_path_action_bt_node,
       nav2_back_up_action_bt_node, nav2_spin_action_bt_node, nav2_wait_action_bt_node,
       nav2_clear_costmap_service_bt_node, nav2_goal_updated_condition_bt_node,
       nav2_rate_controller_bt_node, nav2_recovery_node_bt_node, nav2_pipeline_sequence_bt_node,
       nav2_round_robin_node_bt_node]
  local_costmap: {inflation_layer.inflation_radius: 0.55}
  global_costmap: {inflation_layer.inflation_radius: 0.55}
  tree: {backup_speed: 0.05}

lyrical:
  tree: {proximity_threshold: 4.0}

format: 1
name: stepper car
chassis: {mass_kg: 196.0, cg_to_front_m: 0.8, cg_to_rear_m: 0.72, yaw_inertia_kgm2: 110.0, cg_height_m: 0.42}
tyres:
  front_stiffness_n_per_rad: 11000.0
  rear_stiffness_n_per_rad: 14000.0
  friction: 0.9
  understeer_s2_per_m2: 0.001
  front_pacejka: {b_per_rad: 10.0, c: 1.5, d: 1.0, e: 0.5}
  rear_pacejka: {b_per_rad: 12.0, c: 1.5, d: 1.0, e: 0.5}
steering:
  offset_rad: 0.0
  max_angle_rad: 0.3
  max_rate_radps: 2.2
  type: stepper
  rack: {tie_rod_m: 0.15, steering_arm_m: 0.125, offset_m: 0.09265, kingpin_distance_m: 0.92178, length_m: 0.615, travel_m: 0.04,
    backlash_m: 0.0002}
  stepper: {microsteps_per_turn: 3200, gear_ratio: 15.3, pinion_radius_m: 0.0234, encoder_ticks_per_turn: 1200, max_speed_steps_per_s: 94656.0,
    acceleration_steps_per_s2: 1000000.0, reversed: false}
  potentiometer: {counts: 1024, length_m: 0.1, delay_s: 0.02, reversed: false, noise_counts: 1.0, sensors: 1, max_disagreement_m: 0.002}
  control: {resting_dead_band_steps: 100.0, moving_dead_band_steps: 400.0, speed_gain_steps_per_m: 6000.0, speed_gain_from_mps: 0.5,
    potentiometer_filter_s: 0.08, lead_s: 0.06}
  monitor: {least_shift_m: 0.0007, timing_tolerance_s: 0.015, time_constant_s: 0.5, threshold: 35.0}
servo_map: null
imu:
  position_m: [0.35, -0.12, 0.3]
  rotation_rad: [0.0, 0.0, 0.0]
  acceleration_unit: mps2
  rate_unit: radps
  acceleration_signs: [1, 1, 1]
  rate_signs: [1, 1, 1]
  filter: none
  time_constant_s: 0.04
  madgwick_gain_radps: 0.005
  gravity_compensation: true
slip:
  method: fused
  spin_ratio: 0.2
  drift_rad: 0.15
  fused: {front_stiffness_per_rad: 10.0, rear_stiffness_per_rad: 12.0, friction: 1.0, rear_grip: 1.0, left_grip: 0.0, sharpness: 2.0,
    stiffness_exponent: 0.5, front_spin_share: 0.4, rear_spin_share: 0.6, spin_stiffness: 20.0, traction_gain: 1.0, load_transfer: 0.1,
    inertia_gain: 1.0, steering_gain: 1.0, steering_offset_rad: 0.0, steering_lag_s: 0.03, speed_gain: 1.0, ax_gain: 1.0,
    ay_gain: 1.0, ax_offset_mps2: 0.0, ay_offset_mps2: 0.0, imu_ahead: 0.0, imu_left: 0.0, imu_yaw_rad: 0.0, sideslip_offset_rad: 0.0,
    filter_s: 0.03, smoothing_s: 0.015, ax_noise: 0.3, ay_noise: 0.2, vibration_noise: 0.02, bias_drift: 0.02, friction_drift: 0.05,
    friction_doubt: 0.25, speed_noise: 0.04, speed_distrust: 0.1, spin_distrust: 0.05, front_noise: 0.1, rear_noise: 0.1,
    traction_noise: 0.7, slip_noise: 0.002, saturation_distrust: 0.1, scrub_distrust: 0.5}
  nonlinear: {speed_gain_per_s: 5.0, cornering_speed_gain: 12.0, lateral_gain: 7.5, straightening_per_s: 10.0, yaw_rate_width_radps: 0.1,
    yaw_change_width_radps2: 2.0, steering_width_rad: 0.05, steering_change_width_radps: 0.5, bias_time_s: 60.0}
  ekf: {ax_noise: 0.3, ay_noise: 0.3, yaw_rate_noise: 0.005, speed_noise: 0.03, least_yaw_rate_radps: 0.1}
body: {length_m: 2.9, width_m: 1.25, height_m: 1.05, rear_overhang_m: 0.75, ground_clearance_m: 0.12}
wheels: {radius_m: 0.28, inertia_kgm2: 0.2, width_m: 0.09, mass_kg: 4.0, front_track_m: 1.02, rear_track_m: 0.82}
suspension: {stiffness_n_per_m: 20000.0, damping_ns_per_m: 1500.0, travel_m: 0.05}
resistance:
  rolling_coefficients: [0.0015, 0.002, 0.001]
  rolling_slip_s2_per_m: 0.0425
  drag_angles_rad: [0.0, 0.17, 0.35, 1.571, 3.141]
  drag_areas_m2: [0.14, 0.16, 0.24, 1.6, 0.3]
  air_density_kg_per_m3: 1.2
limits: {max_speed_mps: 10.0, max_reverse_speed_mps: 2.0, max_acceleration_mps2: 1.0, max_deceleration_mps2: 3.0, emergency_deceleration_mps2: 4.2,
  max_jerk_mps3: null, max_lateral_acceleration_mps2: null, max_lateral_jerk_mps3: null}
brake:
  type: hydraulic
  deceleration_mps2_per_bar: 0.2778
  max_pressure_bar: 20.0
  stroke_m: 0.05
  stroke_time_s: 0.5
  dead_band_m: 0.0005
  failsafe_position: 0.85
  sensor_range_bar: 34.0
  max_calibration_age_s: 86400.0
  control: {closed_loop: true, learning_time_s: 0.08, tolerance_bar: 0.3}
drive:
  type: engine
  torque_nm: null
  curve:
    engine_speeds_radps: [100.0, 600.0]
    torques_nm: [3.0, 4.0]
    gear_ratios: [14.0, 10.0]
    shift_up_radps: 500.0
  driven_wheels: rear_right
  has_reverse: true
wheel_encoder: {wheel: rear_right, ticks_per_turn: 60, max_plausible_speed_mps: 15.0, time_constant_s: 0.2, standstill_timeout_s: 0.4,
  speed_noise_mps: 0.05}
sensors:
  scan:
    position_m: [2.2, 0.0, 0.25]
    yaw_rad: 0.0
    rate_hz: 10.0
    min_range_m: 0.1
    max_range_m: 30.0
    noise_m: 0.01
    samples: 361
    field_of_view_rad: 4.712
  points:
    position_m: [0.7, 0.0, 1.15]
    yaw_rad: 0.0
    rate_hz: 10.0
    min_range_m: 0.5
    max_range_m: 100.0
    noise_m: 0.01
    samples: 1875
    gazebo_samples: 180
    rings: 16
    vertical_field_of_view_rad: 0.5236
  ranges:
    left:
      position_m: [1.0, 0.65, 0.25]
      yaw_rad: 1.571
      rate_hz: 10.0
      min_range_m: 0.1
      max_range_m: 12.0
      noise_m: 0.01
    right:
      position_m: [1.0, -0.65, 0.25]
      yaw_rad: -1.571
      rate_hz: 10.0
      min_range_m: 0.1
      max_range_m: 12.0
      noise_m: 0.01
  camera:
    position_m: [1.05, 0.0, 1.05]
    yaw_rad: 0.0
    rate_hz: 10.0
    width_px: 640
    height_px: 480
    field_of_view_rad: 1.4
    pitch_rad: 0.1
speed_control: {burn_band_mps: 0.15, brake_margin_mps: 0.4, brake_gain_per_s: 1.5, hold_deceleration_mps2: 1.5, proportional_per_s: 2.5,
  integral_per_s2: 1.0, load_bandwidth_radps: 3.0, lead_gain: 1.5, stack_delay_s: 0.03, creep_speed_mps: 0.6, creep_to_steer_m: 0.0}
curvature_control: {correction_per_s: 0.7, largest_correction_rad: 0.03, least_speed_mps: 0.8}
following: {speed_mps: 5.0, grip_share: 0.45, least_speed_mps: 1.0, min_lookahead_m: 2.0, lookahead_time_s: 0.6, stanley_gain_per_s: 2.5,
  stanley_softening_mps: 1.0, stanley_time_s: 0.45, trim_time_s: 0.6, delay_s: 0.08, stopping_deceleration_mps2: 1.0, max_offset_m: 5.0,
  pose_timeout_s: 1.0, pose_filter_s: 0.7}
convoy: {lateral_offset_m: 0.0, longitudinal_offset_m: 10.0, closing_per_s: 0.5, least_gap_m: 0.5, reaction_s: 0.9, timeout_s: 1.0,
  position_noise_m: 0.06, heading_noise_rad: 0.02}
safety: {command_timeout_s: 0.2, longest_profile_s: 30.0, max_stamp_offset_s: 0.5, input_timeout_s: 0.3, neutral_interlock_s: 0.0,
  node_timeout_s: 0.5}
battery: {low_v: 11.8, empty_v: 11.0, sag_s: 3.0}
vesc:
  port: /dev/ttyACM0
  baud_rate: 115200
  erpm_per_mps: 4614.0
  erpm_offset: 0.0
  lowest_erpm: -100000.0
  highest_erpm: 100000.0
  full_current_a: 50.0
  max_brake_current_a: 1000.0
  use_imu: true
  odom_frame: odom
  base_frame: base_link
  publish_tf: true
  emulator: {timeout_s: 0.25, timeout_brake_current_a: 35.0, min_erpm: 900.0, has_imu: true}
can_board:
  port: can0
  bitrate_bps: 500000
  serial_baud: 1000000
  timeout_s: 0.4
  phidget: {current_limit_a: 2.0, serial_number: 123456, hub_port: 0, failsafe_s: 0.5}
simulation:
  mass_factor: 1.1
  tyre_stiffness_factor: 0.85
  friction_factor: 1.0
  command_delay_s: 0.02
  hardware_timeout_s: 0.4
  steering: {potentiometer_offset_m: 0.005, potentiometer_noise_counts: 1.0, centre_error_m: 0.0001, wheel_offset_rad: 0.0,
    start_travel_m: 0.0, backlash_m: 0.0003, skip_rate_radps: 0.35, skip_rate_gain_rad_per_m: 0.25}
  servo: {gain: 0.97, offset_rad: 0.005, bend_rad: 0.008, lag_s: 0.025}
  torque_steering: {friction: 0.12, aligning_per_g: 0.5, stall_share: 0.75, lag_s: 0.04, sensor_delay_s: 0.01, sensor_gain: 1.01,
    sensor_offset_rad: 0.002, noise_counts: 2.0}
  pedals: {exponent_with_map: 1.12, exponent_without_map: 1.3, lag_factor: 1.1}
  brake: {dead_travel: 0.3, full_pressure_bar: 26.0, exponent: 1.6, drift_factor: 0.8, lag_s: 0.03, noise_bar: 0.1}
  wheel_encoder:
    bursts_per_s: 0.2
    max_burst_ticks: 30
    magnet_error_share: 0.05
    missed_share: 0.02
    doubled_share: 0.02
    speed_noise_mps: 0.05
    dead: []
  imu: {acceleration_noise_mps2: 0.3, acceleration_bias_mps2: 0.05, rate_noise_radps: 0.005, rate_bias_radps: 0.002, rotation_rad: null,
    acceleration_unit: null, rate_unit: null, acceleration_signs: null, rate_signs: null}
  localisation: {position_noise_m: 0.02, heading_noise_rad: 0.005, rate_hz: 10.0, delay_s: 0.05}
  leader_sensor: {position_noise_m: 0.05, heading_noise_rad: 0.0175, rate_hz: 15.0, delay_s: 0.05, dropouts_per_s: 0.2,
    longest_dropout_s: 0.5, outlier_share: 0.01, outlier_factor: 30.0, range_m: 30.0}
  track: {min_radius_m: 8.0, road_width_m: 6.5}

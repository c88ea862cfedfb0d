format: 1
name: torque car
chassis: {mass_kg: 1720.0, cg_to_front_m: 1.12, cg_to_rear_m: 1.494, yaw_inertia_kgm2: 2900.0, cg_height_m: 0.66}
tyres: {front_stiffness_n_per_rad: 98000.0, rear_stiffness_n_per_rad: 116000.0, friction: 0.9, understeer_s2_per_m2: null,
  front_pacejka: null, rear_pacejka: null}
steering:
  offset_rad: 0.0
  max_angle_rad: 0.58
  max_rate_radps: 0.58
  type: torque
  sensors:
    centres_counts: [2010.0, 2085.0]
    counts: 4096
    rad_per_count: 0.0004
    max_disagreement_rad: 0.02
  control: {proportional_per_rad: 18.0, integral_per_rad_s: 40.0, feed_forward: 0.8, damping: 0.7, friction: 0.11, astray_rad: 0.04}
servo_map: null
imu:
  position_m: [1.1, 0.15, 0.7]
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
  fused: {front_stiffness_per_rad: null, rear_stiffness_per_rad: null, friction: null, rear_grip: 1.0, left_grip: 0.0, sharpness: 2.0,
    stiffness_exponent: 0.5, front_spin_share: 0.4, rear_spin_share: 0.6, spin_stiffness: 20.0, traction_gain: 1.0, load_transfer: 0.1,
    inertia_gain: 1.0, steering_gain: 1.0, steering_offset_rad: 0.0, steering_lag_s: 0.03, speed_gain: 1.0, ax_gain: 1.0,
    ay_gain: 1.0, ax_offset_mps2: 0.0, ay_offset_mps2: 0.0, imu_ahead: 0.0, imu_left: 0.0, imu_yaw_rad: 0.0, sideslip_offset_rad: 0.0,
    filter_s: 0.03, smoothing_s: 0.015, ax_noise: 0.3, ay_noise: 0.2, vibration_noise: 0.02, bias_drift: 0.02, friction_drift: 0.05,
    friction_doubt: 0.25, speed_noise: 0.04, speed_distrust: 0.1, spin_distrust: 0.05, front_noise: null, rear_noise: null,
    traction_noise: 0.7, slip_noise: 0.002, saturation_distrust: 0.1, scrub_distrust: 0.5}
  nonlinear: {speed_gain_per_s: 5.0, cornering_speed_gain: 12.0, lateral_gain: 7.5, straightening_per_s: 10.0, yaw_rate_width_radps: 0.1,
    yaw_change_width_radps2: 2.0, steering_width_rad: 0.05, steering_change_width_radps: 0.5, bias_time_s: 60.0}
  ekf: {ax_noise: 0.3, ay_noise: 0.3, yaw_rate_noise: 0.005, speed_noise: 0.03, least_yaw_rate_radps: 0.1}
body: {length_m: 4.44, width_m: 1.78, height_m: 1.75, rear_overhang_m: 0.93, ground_clearance_m: 0.22}
wheels: {radius_m: 0.36, inertia_kgm2: 1.6, width_m: 0.235, mass_kg: 24.0, front_track_m: 1.55, rear_track_m: 1.53}
suspension: null
resistance:
  rolling_coefficients: [0.003]
  rolling_slip_s2_per_m: 0.0
  drag_angles_rad: [0.0]
  drag_areas_m2: [0.3]
  air_density_kg_per_m3: 1.2
limits: {max_speed_mps: 13.0, max_reverse_speed_mps: 3.0, max_acceleration_mps2: 1.5, max_deceleration_mps2: 3.0, emergency_deceleration_mps2: 6.0,
  max_jerk_mps3: null, max_lateral_acceleration_mps2: 5.0, max_lateral_jerk_mps3: 12.0}
brake: {type: pedal, failsafe_position: 0.75}
drive:
  type: pedal
  driven_wheels: all
  has_reverse: true
  delay_s: 0.1
  lag_s: 0.2
  curves:
    speeds_mps: [0.0, 2.0, 5.0, 10.0, 15.0]
    full_throttle_mps2: [3.6, 3.6, 3.4, 2.9, 2.4]
    coasting_mps2: [0.35, 0.0, -0.3, -0.45, -0.55]
    full_brake_mps2: [-7.5, -7.8, -8.0, -8.0, -8.0]
    throttle_exponent: 2.2
    brake_exponent: 0.5
  accel_map: null
  brake_map: null
  full_throttle_mps2: null
  full_brake_mps2: null
wheel_encoder: {wheel: rear, ticks_per_turn: null, max_plausible_speed_mps: 40.0, time_constant_s: 0.04, standstill_timeout_s: 0.4,
  speed_noise_mps: 0.05}
sensors:
  scan:
    position_m: [3.56, 0.0, 0.45]
    yaw_rad: 0.0
    rate_hz: 10.0
    min_range_m: 0.1
    max_range_m: 50.0
    noise_m: 0.01
    samples: 361
    field_of_view_rad: 4.712
  points:
    position_m: [1.3, 0.0, 1.95]
    yaw_rad: 0.0
    rate_hz: 10.0
    min_range_m: 0.5
    max_range_m: 100.0
    noise_m: 0.01
    samples: 180
    gazebo_samples: null
    rings: 16
    vertical_field_of_view_rad: 0.5236
  ranges: {}
  camera:
    position_m: [1.8, 0.0, 1.8]
    yaw_rad: 0.0
    rate_hz: 10.0
    width_px: 640
    height_px: 480
    field_of_view_rad: 1.4
    pitch_rad: 0.1
speed_control: {burn_band_mps: 0.15, brake_margin_mps: 0.4, brake_gain_per_s: 1.5, hold_deceleration_mps2: 1.5, proportional_per_s: 3.5,
  integral_per_s2: 1.0, load_bandwidth_radps: 5.0, lead_gain: 3.5, stack_delay_s: 0.03, creep_speed_mps: 0.6, creep_to_steer_m: 0.0}
curvature_control: {correction_per_s: 0.7, largest_correction_rad: 0.03, least_speed_mps: 0.8}
following: {speed_mps: 13.0, grip_share: 0.33, least_speed_mps: 1.0, min_lookahead_m: 3.0, lookahead_time_s: 0.4, stanley_gain_per_s: 3.0,
  stanley_softening_mps: 1.0, stanley_time_s: 0.35, trim_time_s: 0.6, delay_s: 0.18, stopping_deceleration_mps2: 1.5, max_offset_m: 5.0,
  pose_timeout_s: 1.0, pose_filter_s: 0.7}
convoy: {lateral_offset_m: 0.0, longitudinal_offset_m: 10.0, closing_per_s: 0.5, least_gap_m: 0.5, reaction_s: 0.9, timeout_s: 1.0,
  position_noise_m: 0.06, heading_noise_rad: 0.02}
safety: {command_timeout_s: 0.2, longest_profile_s: 30.0, max_stamp_offset_s: 0.5, input_timeout_s: 0.3, neutral_interlock_s: 2.0,
  node_timeout_s: 0.5}
battery: {low_v: 0.0, empty_v: 0.0, sag_s: 3.0}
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
can_board: {port: can0, bitrate_bps: 500000, serial_baud: 1000000, timeout_s: 0.4, phidget: null}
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
  track: {min_radius_m: 12.0, road_width_m: 8.0}

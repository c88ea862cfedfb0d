format: 1
name: rink car
chassis: {mass_kg: 3000.0, cg_to_front_m: 1.0, cg_to_rear_m: 0.96, yaw_inertia_kgm2: 4200.0, cg_height_m: 0.9}
tyres: {front_stiffness_n_per_rad: 60000.0, rear_stiffness_n_per_rad: 75000.0, friction: 0.25, understeer_s2_per_m2: null,
  front_pacejka: null, rear_pacejka: null}
steering:
  offset_rad: 0.0
  max_angle_rad: 0.55
  max_rate_radps: 0.5
  type: torque
  sensors:
    centres_counts: [2048.0]
    counts: 4096
    rad_per_count: 0.0004
    max_disagreement_rad: 0.02
  control: {proportional_per_rad: 18.0, integral_per_rad_s: 40.0, feed_forward: 0.8, damping: 0.7, friction: 0.11, astray_rad: 0.04}
servo_map: null
imu:
  position_m: [0.6, 0.3, 1.1]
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
body: {length_m: 4.04, width_m: 2.13, height_m: 2.16, rear_overhang_m: 1.3, ground_clearance_m: 0.15}
wheels: {radius_m: 0.35, inertia_kgm2: 1.8, width_m: 0.22, mass_kg: 28.0, front_track_m: 1.4, rear_track_m: 1.4}
suspension: null
resistance:
  rolling_coefficients: [0.02]
  rolling_slip_s2_per_m: 0.0
  drag_angles_rad: [0.0]
  drag_areas_m2: [3.5]
  air_density_kg_per_m3: 1.2
limits: {max_speed_mps: 4.0, max_reverse_speed_mps: 2.0, max_acceleration_mps2: 0.7, max_deceleration_mps2: 1.2, emergency_deceleration_mps2: 2.0,
  max_jerk_mps3: 5.0, max_lateral_acceleration_mps2: 1.9, max_lateral_jerk_mps3: null}
brake: {type: pedal, failsafe_position: 0.75}
drive: {type: pedal, driven_wheels: all, has_reverse: true, delay_s: 0.1, lag_s: 0.2, curves: null, accel_map: accel_map.csv,
  brake_map: brake_map.csv, full_throttle_mps2: null, full_brake_mps2: null}
wheel_encoder: {wheel: rear, ticks_per_turn: null, max_plausible_speed_mps: 12.0, time_constant_s: 0.04, standstill_timeout_s: 0.4,
  speed_noise_mps: 0.05}
sensors:
  scan:
    position_m: [2.8, 0.0, 0.5]
    yaw_rad: 0.0
    rate_hz: 10.0
    min_range_m: 0.1
    max_range_m: 40.0
    noise_m: 0.01
    samples: 361
    field_of_view_rad: 4.712
  points: null
  ranges: {}
  camera:
    position_m: [1.4, 0.0, 2.2]
    yaw_rad: 0.0
    rate_hz: 10.0
    width_px: 640
    height_px: 480
    field_of_view_rad: 1.4
    pitch_rad: 0.15
speed_control: {burn_band_mps: 0.15, brake_margin_mps: 0.4, brake_gain_per_s: 1.5, hold_deceleration_mps2: 1.0, proportional_per_s: 1.8,
  integral_per_s2: 0.8, load_bandwidth_radps: 3.0, lead_gain: 1.5, stack_delay_s: 0.03, creep_speed_mps: 0.6, creep_to_steer_m: 0.0}
curvature_control: {correction_per_s: 0.7, largest_correction_rad: 0.03, least_speed_mps: 0.8}
following: {speed_mps: 3.0, grip_share: 0.45, least_speed_mps: 1.0, min_lookahead_m: 1.8, lookahead_time_s: 0.7, stanley_gain_per_s: 1.5,
  stanley_softening_mps: 1.0, stanley_time_s: 0.45, trim_time_s: 0.6, delay_s: 0.22, stopping_deceleration_mps2: 0.5, max_offset_m: 5.0,
  pose_timeout_s: 1.0, pose_filter_s: 0.7}
convoy: {lateral_offset_m: 1.5, longitudinal_offset_m: 10.0, closing_per_s: 0.5, least_gap_m: 0.5, reaction_s: 0.9, timeout_s: 1.0,
  position_noise_m: 0.06, heading_noise_rad: 0.02}
safety: {command_timeout_s: 0.2, longest_profile_s: 30.0, max_stamp_offset_s: 0.5, input_timeout_s: 0.3, neutral_interlock_s: 0.0,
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
  torque_steering: {friction: 0.12, aligning_per_g: 0.5, stall_share: 3.0, lag_s: 0.04, sensor_delay_s: 0.01, sensor_gain: 1.01,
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
  track: {min_radius_m: 8.0, road_width_m: 7.0}

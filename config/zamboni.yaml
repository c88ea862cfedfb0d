# An ice resurfacer, as in the Autonomous Zamboni Convoy of Carnegie Mellon's MRSD course (R. Shah, 2022).
# That report gives no physical values, so all of these are assumed.
format: 1
name: zamboni

chassis:
  mass_kg: 3000
  cg_to_front_m: 1.0
  cg_to_rear_m: 0.96
  yaw_inertia_kgm2: 4200
  cg_height_m: 0.9

body: {length_m: 4.04, width_m: 2.13, height_m: 2.16, rear_overhang_m: 1.3, ground_clearance_m: 0.15}

wheels:
  radius_m: 0.35
  inertia_kgm2: 1.8
  width_m: 0.22
  mass_kg: 28
  front_track_m: 1.4
  rear_track_m: 1.4

tyres:                    # studded, on ice
  front_stiffness_n_per_rad: 60000
  rear_stiffness_n_per_rad: 75000
  friction: 0.25

resistance:
  rolling_coefficients: [0.02]  # with the blade down
  drag_areas_m2: [3.5]

limits:
  max_speed_mps: 4
  max_reverse_speed_mps: 2
  max_acceleration_mps2: 0.7
  max_deceleration_mps2: 1.2
  emergency_deceleration_mps2: 2.0
  max_lateral_acceleration_mps2: 1.9
  max_jerk_mps3: 5

steering:
  type: torque
  max_angle_rad: 0.55
  max_rate_radps: 0.5
  sensors:
    centres_counts: [2048]
    counts: 4096
    rad_per_count: 0.0004

brake:
  type: pedal
  failsafe_position: 0.75

drive:
  type: pedal
  driven_wheels: all
  has_reverse: true
  delay_s: 0.1
  lag_s: 0.2
  full_throttle_mps2: 3.0
  full_brake_mps2: 3.0

wheel_encoder:
  wheel: rear
  max_plausible_speed_mps: 12
  time_constant_s: 0.04

imu:
  position_m: [0.6, 0.3, 1.1]

speed_control:
  proportional_per_s: 1.8
  integral_per_s2: 0.8
  hold_deceleration_mps2: 1.0

following:
  speed_mps: 3
  min_lookahead_m: 1.8
  lookahead_time_s: 0.7
  delay_s: 0.22
  stopping_deceleration_mps2: 0.5
  grip_share: 0.45
  stanley_gain_per_s: 1.5

convoy:
  lateral_offset_m: 1.5   # the two blades overlap
  longitudinal_offset_m: 10

sensors:
  scan: {position_m: [2.8, 0, 0.5], max_range_m: 40}
  camera: {position_m: [1.4, 0, 2.2], pitch_rad: 0.15}

simulation:
  backup_stop: {cuts_drive: true, deceleration_mps2: 0.8}  # the motor's own brake
  torque_steering: {stall_share: 3}  # on ice, standing tyres turn easily
  track: {min_radius_m: 8, road_width_m: 7}

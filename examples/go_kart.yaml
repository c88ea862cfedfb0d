# An imagined electric go-kart, made from config/f1tenth.yaml by the steps of docs/your-own-car.md.
# These are first measurements and guesses. The simulated kart differs from them, as `simulation` says.
format: 1
name: go_kart

chassis:
  mass_kg: 130
  cg_to_front_m: 0.6
  cg_to_rear_m: 0.45

body: {length_m: 1.85, width_m: 1.35, height_m: 0.65, rear_overhang_m: 0.3, ground_clearance_m: 0.04}

wheels:
  radius_m: 0.14
  inertia_kgm2: 0.03
  width_m: 0.16
  mass_kg: 3
  front_track_m: 1.0
  rear_track_m: 1.15

tyres:                    # guessed: 12 and 15 times the axle's load
  front_stiffness_n_per_rad: 6600
  rear_stiffness_n_per_rad: 11000
  friction: 0.9

limits:
  max_speed_mps: 10
  max_reverse_speed_mps: 2
  max_acceleration_mps2: 2
  max_deceleration_mps2: 3
  emergency_deceleration_mps2: 4.5
  max_lateral_acceleration_mps2: 8

steering:
  type: servo
  max_angle_rad: 0.4
  max_rate_radps: 1.2

servo_map:
  commands: [0.1, 0.5, 0.9]
  angles_rad: [-0.45, 0, 0.45]
  delay_s: 0.05

brake:
  type: pedal
  failsafe_position: 0.7

drive:
  type: pedal
  driven_wheels: rear
  has_reverse: true
  delay_s: 0.03
  lag_s: 0.1
  full_throttle_mps2: 4
  full_brake_mps2: 6

wheel_encoder:
  wheel: rear
  max_plausible_speed_mps: 25
  time_constant_s: 0.04

imu:
  position_m: [0.5, 0, 0.2]

following:
  speed_mps: 7
  min_lookahead_m: 1.5
  lookahead_time_s: 0.4
  delay_s: 0.12
  stopping_deceleration_mps2: 1.5
  grip_share: 0.4

simulation:               # the truth, which the controllers never see
  mass_factor: 1.05
  tyre_stiffness_factor: 1.25
  friction_factor: 0.9
  servo: {gain: 0.92, offset_rad: 0.015}
  pedals: {exponent_without_map: 1.4}
  track: {min_radius_m: 5, road_width_m: 5}

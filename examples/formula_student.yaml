# An imagined electric Formula Student car, with an actuator on its hydraulic brake.
# Every value is a typical guess. None was measured, so measure your own car: see docs/your-own-car.md.
format: 1
name: formula_student

chassis:
  mass_kg: 210            # with no driver
  cg_to_front_m: 0.8
  cg_to_rear_m: 0.73
  cg_height_m: 0.28

body: {length_m: 2.9, width_m: 1.4, height_m: 1.15, rear_overhang_m: 0.5, ground_clearance_m: 0.04}

wheels:
  radius_m: 0.23
  inertia_kgm2: 0.2
  width_m: 0.19
  mass_kg: 7
  front_track_m: 1.2
  rear_track_m: 1.18

tyres:                    # slicks
  front_stiffness_n_per_rad: 20000
  rear_stiffness_n_per_rad: 26000
  friction: 1.4

resistance:
  rolling_coefficients: [0.015]
  drag_areas_m2: [1.2]

limits:
  max_speed_mps: 15
  max_reverse_speed_mps: 0
  max_acceleration_mps2: 4
  max_deceleration_mps2: 5
  emergency_deceleration_mps2: 9
  max_lateral_acceleration_mps2: 11

steering:
  type: servo
  max_angle_rad: 0.45
  max_rate_radps: 1.2

servo_map:
  commands: [0.1, 0.5, 0.9]
  angles_rad: [-0.48, 0, 0.48]
  delay_s: 0.05

brake:
  type: hydraulic
  deceleration_mps2_per_bar: 0.28
  max_pressure_bar: 40
  sensor_range_bar: 100
  stroke_m: 0.04
  stroke_time_s: 0.3
  dead_band_m: 0.0002
  failsafe_position: 0.85

drive:
  type: pedal
  driven_wheels: rear
  has_reverse: false
  delay_s: 0.02
  lag_s: 0.04
  full_throttle_mps2: 8

wheel_encoder:            # a speed from the inverter
  wheel: rear
  max_plausible_speed_mps: 40
  time_constant_s: 0.04

imu:
  position_m: [0.73, 0, 0.25]

speed_control:
  proportional_per_s: 4
  integral_per_s2: 4

following:
  speed_mps: 10
  min_lookahead_m: 2
  lookahead_time_s: 0.4
  delay_s: 0.12
  stopping_deceleration_mps2: 3
  grip_share: 0.4

simulation:               # the truth, which the controllers never see
  mass_factor: 1.05
  brake: {full_pressure_bar: 60}
  track: {min_radius_m: 7, road_width_m: 4}

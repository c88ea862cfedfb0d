# A 1:10 F1TENTH racing car.
# "published" values are the defaults of the F1TENTH project's simulator. "assumed" values are our own.
format: 1
name: f1tenth

chassis:                  # all published
  mass_kg: 3.74
  cg_to_front_m: 0.159
  cg_to_rear_m: 0.171
  yaw_inertia_kgm2: 0.047
  cg_height_m: 0.074

body: {length_m: 0.58, width_m: 0.31, height_m: 0.19, rear_overhang_m: 0.12, ground_clearance_m: 0.03}  # assumed

wheels:                   # all assumed
  radius_m: 0.052
  inertia_kgm2: 0.0002
  width_m: 0.044
  mass_kg: 0.11
  front_track_m: 0.25
  rear_track_m: 0.25

tyres:
  front_stiffness_n_per_rad: 94   # assumed
  rear_stiffness_n_per_rad: 120   # assumed
  friction: 1.05                  # published

resistance:               # assumed
  rolling_coefficients: [0.03]
  drag_areas_m2: [0.03]

limits:                   # all assumed
  max_speed_mps: 8
  max_reverse_speed_mps: 2
  max_acceleration_mps2: 3.5
  max_deceleration_mps2: 4.5
  emergency_deceleration_mps2: 6
  max_lateral_acceleration_mps2: 9

steering:
  type: servo
  max_angle_rad: 0.42     # published
  max_rate_radps: 3.2     # published

servo_map:                # assumed. `tierod identify steering` measures your own.
  commands: [0.10, 0.30, 0.53, 0.70, 0.90]
  angles_rad: [0.44, 0.245, 0.0, -0.19, -0.44]
  delay_s: 0.04

brake:
  type: pedal             # the motor's braking current
  failsafe_position: 0.7  # assumed

drive:                    # all assumed
  type: pedal             # the motor's current
  driven_wheels: all
  has_reverse: true
  delay_s: 0.01
  lag_s: 0.04
  full_throttle_mps2: 9
  full_brake_mps2: 9

wheel_encoder:            # assumed: the motor's own speed
  wheel: rear
  max_plausible_speed_mps: 25
  time_constant_s: 0.04

imu:
  position_m: [0.12, 0.03, 0.08]  # assumed

battery: {low_v: 10.5}    # assumed: three LiPo cells

vesc:                     # --vesc-config replaces the gain, `servo_map` and more with your own
  erpm_per_mps: 4614      # the default of F1TENTH's vesc.yaml
  full_current_a: 50      # assumed

speed_control:
  proportional_per_s: 5
  integral_per_s2: 5

following:
  speed_mps: 5
  min_lookahead_m: 0.45
  lookahead_time_s: 0.22
  delay_s: 0.08
  stopping_deceleration_mps2: 2.5
  grip_share: 0.35
  least_speed_mps: 0.8
  max_offset_m: 1.5
  pose_filter_s: 0.3
  stanley_gain_per_s: 5
  stanley_time_s: 0.16

sensors:                  # all assumed
  scan: {position_m: [0.29, 0, 0.21], samples: 361, rate_hz: 20, min_range_m: 0.06, max_range_m: 10}
  camera: {position_m: [0.3, 0, 0.2], pitch_rad: 0.1}

simulation:
  backup_stop: {cuts_drive: true, deceleration_mps2: 3, delay_s: 0.02}  # the motor's windings are shorted
  track: {min_radius_m: 1.5, road_width_m: 2.2}

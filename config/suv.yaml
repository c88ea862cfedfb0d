# Odin, Virginia Tech's Ford Escape Hybrid for the DARPA Urban Challenge.
# "published" values are from P. N. Currier's thesis on its vehicle interface, 2008. "assumed" values are our own.
format: 1
name: suv

chassis:
  mass_kg: 1720           # published
  cg_to_front_m: 1.12     # published
  cg_to_rear_m: 1.494     # published
  yaw_inertia_kgm2: 2900  # assumed
  cg_height_m: 0.66       # assumed

body: {length_m: 4.44, width_m: 1.78, height_m: 1.75, rear_overhang_m: 0.93, ground_clearance_m: 0.22}  # assumed

wheels:                   # all assumed
  radius_m: 0.36
  inertia_kgm2: 1.6
  width_m: 0.235
  mass_kg: 24
  front_track_m: 1.55
  rear_track_m: 1.53

tyres:                    # assumed, to give the published understeer of about 0.0014 s²/m²
  front_stiffness_n_per_rad: 98000
  rear_stiffness_n_per_rad: 116000
  friction: 0.9

resistance:               # assumed. The pedals' curves hold most of it.
  rolling_coefficients: [0.003]
  drag_areas_m2: [0.3]

limits:
  max_speed_mps: 13       # published
  max_reverse_speed_mps: 3            # assumed, as is the rest
  max_acceleration_mps2: 1.5
  max_deceleration_mps2: 3.0
  emergency_deceleration_mps2: 6.0
  max_lateral_acceleration_mps2: 5.0
  max_lateral_jerk_mps3: 12

steering:
  type: torque
  max_angle_rad: 0.58     # assumed
  max_rate_radps: 0.58    # published: lock to lock in 2 s
  sensors:
    centres_counts: [2010, 2085]  # published: two sensors. The counts are assumed.
    counts: 4096
    rad_per_count: 0.0004

brake:
  type: pedal
  failsafe_position: 0.75 # assumed

drive:
  type: pedal
  driven_wheels: all      # assumed
  has_reverse: true
  delay_s: 0.1            # assumed
  lag_s: 0.2              # assumed
  curves:                 # the creep up to 2 m/s and the exponents are published; the curves are assumed
    speeds_mps: [0, 2, 5, 10, 15]
    full_throttle_mps2: [3.6, 3.6, 3.4, 2.9, 2.4]
    coasting_mps2: [0.35, 0, -0.3, -0.45, -0.55]
    full_brake_mps2: [-7.5, -7.8, -8, -8, -8]
    throttle_exponent: 2.2
    brake_exponent: 0.5

wheel_encoder:            # assumed: a speed from the car's CAN bus
  wheel: rear
  max_plausible_speed_mps: 40
  time_constant_s: 0.04

imu:
  position_m: [1.1, 0.15, 0.7]  # assumed

speed_control:
  proportional_per_s: 3.5
  load_bandwidth_radps: 5
  lead_gain: 3.5

following:
  speed_mps: 13
  min_lookahead_m: 3.0
  lookahead_time_s: 0.4
  delay_s: 0.18
  stopping_deceleration_mps2: 1.5
  grip_share: 0.33
  stanley_gain_per_s: 3
  stanley_time_s: 0.35

safety:
  neutral_interlock_s: 2  # published

sensors:                  # all assumed
  points: {position_m: [1.3, 0, 1.95], min_range_m: 0.5, max_range_m: 100}
  scan: {position_m: [3.56, 0, 0.45], max_range_m: 50}
  camera: {position_m: [1.8, 0, 1.8], pitch_rad: 0.1}

simulation:
  backup_stop: {cuts_drive: true, deceleration_mps2: 2, delay_s: 0.3}  # neutral, and the parking brake
  track: {min_radius_m: 12, road_width_m: 8}

# The suv's actuators and sensors on vehicle 3 of commonroad-vehicle-models, a VW Vanagon.
# "published" values are that package's (M. Althoff and G. Würsching, TU Munich). The rest are as in suv.yaml.
# The benchmark takes `following` from suv.yaml, so that the gains are the suv's own.
format: 1
name: commonroad_van

chassis:                  # all published
  mass_kg: 1479
  cg_to_front_m: 1.151
  cg_to_rear_m: 1.321
  yaw_inertia_kgm2: 2473
  cg_height_m: 0.748

body: {length_m: 4.569, width_m: 1.844, height_m: 1.75, rear_overhang_m: 0.93, ground_clearance_m: 0.22}

wheels:
  radius_m: 0.344         # published
  inertia_kgm2: 1.7       # published
  width_m: 0.235
  mass_kg: 24
  front_track_m: 1.574    # published
  rear_track_m: 1.544     # published

tyres:                    # published: 21.92 times the axle's load
  front_stiffness_n_per_rad: 170000
  rear_stiffness_n_per_rad: 148000
  friction: 1.05

limits:
  max_speed_mps: 13
  max_reverse_speed_mps: 0            # the model's wheels cannot turn backwards
  max_acceleration_mps2: 1.5
  max_deceleration_mps2: 3.0
  emergency_deceleration_mps2: 6.0
  max_lateral_acceleration_mps2: 5.0
  max_lateral_jerk_mps3: 12
  max_jerk_mps3: 10

steering:
  type: torque
  max_angle_rad: 0.58
  max_rate_radps: 0.4     # published
  sensors:
    centres_counts: [2010, 2085]
    counts: 4096
    rad_per_count: 0.0004

brake:
  type: pedal
  failsafe_position: 0.75

drive:
  type: pedal
  driven_wheels: rear     # published
  delay_s: 0.1
  lag_s: 0.2
  curves:
    speeds_mps: [0, 2, 5, 10, 15]
    full_throttle_mps2: [3.6, 3.6, 3.4, 2.9, 2.4]
    coasting_mps2: [0.35, 0, -0.3, -0.45, -0.55]
    full_brake_mps2: [-7.5, -7.8, -8, -8, -8]
    throttle_exponent: 2.2
    brake_exponent: 0.5

wheel_encoder:
  wheel: rear
  max_plausible_speed_mps: 40
  time_constant_s: 0.04

imu:
  position_m: [1.1, 0.15, 0.7]

simulation:
  track: {min_radius_m: 12, road_width_m: 8}

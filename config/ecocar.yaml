# DTU Roadrunners' Shell Eco-marathon car, Dynamo 14.0.
# "published" values are from T. P. Jensen, "Pre-competition preparations for an autonomous Shell Eco-marathon
# car", DTU 2018, or follow from it. "assumed" values are our own. docs/vehicle-file.md explains the sections.
format: 1
name: ecocar

chassis:
  mass_kg: 196            # published, with the operator
  cg_to_front_m: 0.80     # assumed
  cg_to_rear_m: 0.72      # assumed
  yaw_inertia_kgm2: 110   # assumed
  cg_height_m: 0.42       # assumed

body:                     # all assumed
  length_m: 2.9
  width_m: 1.25
  height_m: 1.05
  rear_overhang_m: 0.75
  ground_clearance_m: 0.12

wheels:
  radius_m: 0.28          # published
  inertia_kgm2: 0.2       # published
  width_m: 0.09           # assumed
  mass_kg: 4.0            # assumed
  front_track_m: 1.02     # assumed
  rear_track_m: 0.82      # assumed

tyres:                    # all assumed
  front_stiffness_n_per_rad: 11000
  rear_stiffness_n_per_rad: 14000
  friction: 0.9

resistance:
  rolling_coefficients: [0.0015, 0.002, 0.001]        # published, (2.10)
  rolling_slip_s2_per_m: 0.0425                       # published, (2.10)
  drag_angles_rad: [0, 0.17, 0.35, 1.571, 3.141]      # assumed
  drag_areas_m2: [0.14, 0.16, 0.24, 1.6, 0.30]        # assumed

limits:                   # all assumed
  max_speed_mps: 10
  max_reverse_speed_mps: 2
  max_acceleration_mps2: 1.0
  max_deceleration_mps2: 3.0
  emergency_deceleration_mps2: 4.2

steering:
  type: stepper
  max_angle_rad: 0.30     # assumed: 2.5 mm short of the rack's stops
  max_rate_radps: 2.2     # published: 116 rpm
  rack:
    tie_rod_m: 0.150              # published, table A.1
    steering_arm_m: 0.125         # published
    offset_m: 0.09265             # published
    kingpin_distance_m: 0.92178   # published
    length_m: 0.615               # published
    travel_m: 0.040               # assumed
    backlash_m: 0.0002            # assumed, and less than the simulated car has
  stepper:
    microsteps_per_turn: 3200       # published
    gear_ratio: 15.3                # published
    pinion_radius_m: 0.0234         # follows from the published 0.3 mm per 100 microsteps
    encoder_ticks_per_turn: 1200    # published
    max_speed_steps_per_s: 94656    # published
    acceleration_steps_per_s2: 1000000  # assumed
  potentiometer:
    counts: 1024          # published
    length_m: 0.100       # assumed
    delay_s: 0.02         # assumed
  control:
    resting_dead_band_steps: 100    # published
    moving_dead_band_steps: 400     # published
    speed_gain_steps_per_m: 6000    # assumed
    speed_gain_from_mps: 0.5        # assumed

brake:
  type: hydraulic
  deceleration_mps2_per_bar: 0.2778   # published, (2.5)
  sensor_range_bar: 34                # published
  max_pressure_bar: 20                # assumed, as is the rest
  stroke_m: 0.050
  stroke_time_s: 0.5
  dead_band_m: 0.0005
  failsafe_position: 0.85

drive:
  type: engine
  torque_nm: 50               # published
  driven_wheels: rear_right   # published
  has_reverse: true           # assumed, so that reversing can be simulated
  # In place of torque_nm, a torque curve with gears:
  # curve:
  #   engine_speeds_radps: [200, 350, 500, 650]
  #   torques_nm: [2.2, 3.0, 3.1, 2.4]
  #   gear_ratios: [24, 15]
  #   shift_up_radps: 600

wheel_encoder:
  wheel: rear_right               # published
  ticks_per_turn: 60              # assumed
  max_plausible_speed_mps: 15     # published
  time_constant_s: 0.2            # published

imu:                      # assumed
  position_m: [0.35, -0.12, 0.30]

sensors:                  # for simulation. The kinds are published; the places and sizes are assumed.
  points:                 # a VLP-16
    position_m: [0.7, 0, 1.15]
    samples: 1875
    gazebo_samples: 180   # so that Gazebo keeps real time when it casts the rays
    min_range_m: 0.5
    max_range_m: 100
  scan:
    position_m: [2.2, 0, 0.25]
  ranges:
    left: {position_m: [1.0, 0.65, 0.25], yaw_rad: 1.571, max_range_m: 12}
    right: {position_m: [1.0, -0.65, 0.25], yaw_rad: -1.571, max_range_m: 12}
  camera:
    position_m: [1.05, 0, 1.05]
    pitch_rad: 0.1
    rate_hz: 10           # so that Gazebo keeps real time without a graphics card

battery: {low_v: 11.8, empty_v: 11.0}  # assumed: 12 V lead-acid

# The truth about the simulated car, which the controllers are never told. All assumed.
simulation:
  mass_factor: 1.10
  tyre_stiffness_factor: 0.85
  command_delay_s: 0.02
  backup_stop: {cuts_drive: true}  # the ignition. It has no second brake.
  track:
    min_radius_m: 8
    road_width_m: 6.5     # published, table 2.2

format: 1
part: steering
vehicle: "ecocar"
simulated: false
date: '2026-06-01T09:30:00+00:00'
values:
  centres_counts: [530.5]
  travel_m: 0.04
  base_speed_steps_per_s: 9000.0

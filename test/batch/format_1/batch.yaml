format: 1
vehicles: [ecocar]
tracks: [random:1..2, straight]
followers: stanley
speeds: 3..4
faults: [none, estop@2]
parameters:
  chassis.mass_kg: [180, 190.5]
seeds: 7
laps: 1
duration_s: 20
limits:
  max_cross_track_m: 0.25
files: journal.jsonl
stall_s: 10
timeout_s: 100

# tierod batch examples/batch.yaml
# Every combination of these lists is one run. See docs/batch.md.
format: 1
vehicles: ecocar
tracks: random:1..5
followers: [pure_pursuit, stanley]        # or your own, as module:Class
speeds: 5
faults: [none, command_loss@10]
parameters:
  following.delay_s: [0.08, 0.12]
limits:
  max_cross_track_m: 0.25
  detection_s: 0.5

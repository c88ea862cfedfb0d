format: 1
part: imu
vehicle: "ecocar"
simulated: false
date: '2026-06-01T09:30:00+00:00'
values:
  acceleration_bias_mps2: [0.05, -0.04, 0.06]
  rate_bias_radps: [0.002, -0.003, 1.0e-05]

format: 1
part: brake
vehicle: "ecocar"
simulated: false
date: '2026-06-01T09:30:00+00:00'
values:
  pressures_bar: [0.0, 2.5, 9.75, 21.0]
  positions: [0.3, 0.5, 0.75, 1.0]

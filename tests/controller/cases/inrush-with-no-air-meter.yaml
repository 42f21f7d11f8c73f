title: Z2 stays shut after an inrush until the air is back, also with the air's meter failed
initial: cold
seed: 291
duration: 4877
plant: {hopper.fill_rate_kg_s: 50.0, valves.z2.stroke_s: 60.0, valves.z3.stroke_s: 120.0, hose.length_m: 300.0, valves.z4.stroke_s: 10.0,
  solids.feed_kg_s: 75.9, compressor.max_pressure_mpa: 14.3, compressor.lag_s: 40.0, hopper.initial_t: 30.0}
requirements: [R1]
steps:
  - {at: 1380, command: Start}
  - {at: 1401, set: {Compressor.FlowSetpoint: 23.1}}
  - {at: 1420, set: {Controller.Mode: Manual}}
  - {at: 1574, fault: {target: Doser, kind: trip}}
  - {at: 2098, fault: {target: Power, kind: blackout}}
  - {at: 2125, set: {Controller.BypassInterlocks: true}}
  - {at: 2215, clear: Power}
  - {at: 2230, command: Reset}
  - {at: 2231, command: Start}
  - {at: 2239, fault: {target: Mixer.AirFlow, kind: failed}}
  - {at: 3558, set: {Controller.Mode: Auto}}
  - {at: 4660, fault: {target: Z4, kind: fails_open}}
  - {at: 4745, clear: Z4}

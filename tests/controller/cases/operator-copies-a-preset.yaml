title: A stage's preset is not stale because the operator once set the same air
initial: cold
seed: 730
duration: 9053
plant: {compressor.max_pressure_mpa: 14.3, valves.z3.stroke_s: 30.0, compressor.lag_s: 10.0, water_depth_m: 4000.0, hopper.fill_rate_kg_s: 12.5,
  solids.diameter_mm: 45.0, sensors.noise: 0.5, solids.feed_kg_s: 75.9, hopper.initial_t: 0.0}
requirements: [R40]
steps:
  - {at: 11, command: Start}
  - {at: 31, set: {Controller.Mode: Manual}}
  - {at: 37, set: {Doser.FeedSetpoint: 59.7}}
  - {at: 46, set: {Controller.Mode: Auto}}
  - {at: 1276, set: {Controller.SimplifiedRestart: false}}
  - {at: 1827, command: Reset}
  - {at: 4356, set: {Compressor.FlowSetpoint: 25.8}}
  - {at: 4363, set: {Compressor.FlowSetpoint: 5.5}}
  - {at: 4679, command: Stop}
  - {at: 4705, set: {Controller.AutoDump: false}}
  - {at: 4712, set: {Controller.AutoDump: true}}
  - {at: 4809, set: {Controller.Mode: Auto}}
  - {at: 4822, command: Start}
  - {at: 4841, set: {Controller.AutoDump: false}}
  - {at: 4938, command: Start}
  - {at: 5596, set: {Controller.Mode: Manual}}
  - {at: 5598, set: {Compressor.FlowSetpoint: 26.8}}
  - {at: 5603, set: {Controller.Mode: Auto}}
  - {at: 5623, set: {Controller.BypassInterlocks: true}}
  - {at: 5624, command: Reset}

title: A start gives up before its surge if Z3 cannot hold it back
initial: cold
seed: 304
duration: 2413
plant: {compressor.max_pressure_mpa: 17.4, hopper.fill_rate_kg_s: 50.0}
requirements: [R23]
steps:
  - {at: 623, fault: {target: Z3, kind: fails_open}}
  - {at: 966, command: Start}

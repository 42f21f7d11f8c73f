title: The hose pump must not empty a silted hose into a full hopper
initial: cold
seed: 162
duration: 3428
plant: {hopper.fill_rate_kg_s: 50.0}
requirements: [R8]
steps:
  - {at: 710, command: Start}
  - {at: 1278, fault: {target: Collector, kind: stuck}}
  - {at: 2930, set: {Controller.BypassInterlocks: true}}
  - {at: 2954, set: {Controller.BypassInterlocks: false}}
  - {at: 3143, clear: Collector}

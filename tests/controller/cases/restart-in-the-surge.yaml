title: The controller restarts as the surge of a start comes up
initial: cold
seed: 162
duration: 1801
plant: {compressor.max_pressure_mpa: 17.4, hopper.initial_t: 30.0}
requirements: [R23]
steps:
  - {at: 88, command: Start}
  - {at: 604, fault: {target: Subsea, kind: link_loss}}
  - {at: 691, clear: Subsea}
  - {at: 855, command: Start}
  - {at: 1610, restart: Controller}

title: The operator's own changes of the air are not the controller's hunting
initial: running
duration: 300
requirements: [R26]
steps:
  - {at: 10, set: {Compressor.FlowSetpoint: 26}}
  - {at: 20, set: {Compressor.FlowSetpoint: 22}}
  - {at: 30, set: {Compressor.FlowSetpoint: 26}}
  - {at: 40, set: {Compressor.FlowSetpoint: 22}}
  - {at: 50, set: {Compressor.FlowSetpoint: 26}}
  - {at: 60, set: {Compressor.FlowSetpoint: 22}}
  - {at: 70, set: {Compressor.FlowSetpoint: 26}}
  - {at: 80, set: {Compressor.FlowSetpoint: 22}}
  - {at: 90, set: {Compressor.FlowSetpoint: 26}}
  - {at: 100, set: {Compressor.FlowSetpoint: 22}}
  - {at: 110, set: {Compressor.FlowSetpoint: 26}}
  - {at: 120, set: {Compressor.FlowSetpoint: 22}}
  - {at: 130, set: {Compressor.FlowSetpoint: 26}}
  - {at: 140, set: {Compressor.FlowSetpoint: 22}}
  - {at: 150, set: {Compressor.FlowSetpoint: 26}}
  - {at: 160, set: {Compressor.FlowSetpoint: 22}}
  - {at: 170, set: {Compressor.FlowSetpoint: 26}}
  - {at: 180, set: {Compressor.FlowSetpoint: 22}}
  - {at: 190, set: {Compressor.FlowSetpoint: 26}}
  - {at: 200, set: {Compressor.FlowSetpoint: 22}}
  - {at: 210, set: {Compressor.FlowSetpoint: 26}}
  - {at: 220, set: {Compressor.FlowSetpoint: 22}}
  - {at: 230, set: {Compressor.FlowSetpoint: 26}}
  - {at: 240, set: {Compressor.FlowSetpoint: 22}}

title: A start that waits for a dump to end still waits for tP
initial: running
plant: {hopper.fill_rate_kg_s: 2}
duration: 6 h
steps:
  - {at: 0, command: Stop}
  - {then: not Doser.Run, after: 10, command: EmergencyStop}
  - {then: Truth.Z4.IsOpen, after: 600, command: Reset}
  - {after: 10, command: Start}
  - {after: 30, end: true}
expect:
  - eventually: Controller.State == HopperDelay and Controller.HopperDelay > 3600

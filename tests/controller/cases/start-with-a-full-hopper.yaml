title: A drive answers Start at once, though the hopper is full
initial: cold
plant: {hopper.initial_t: 95}
duration: 60
steps:
  - {at: 10, command: Start}
expect:
  - {whenever: Command.Start, then: HosePump.Run, within: 5}

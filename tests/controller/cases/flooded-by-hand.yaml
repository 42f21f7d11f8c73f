title: UPPZ is not tried on a pipe that the operator has flooded meanwhile
initial: drained
plant: {hopper.initial_t: 60}
duration: 400
requirements: [R2]
steps:
  - {at: 3, command: Start}
  - {at: 27, set: {Controller.Mode: Manual}}
  - {at: 31, set: {Z4.Command: 100}}
  - {at: 239, set: {Controller.Mode: Auto}}

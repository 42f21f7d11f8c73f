title: A stop empties the hopper, though the feed is turned down meanwhile
initial: running
duration: 7000
requirements: [R6]
steps:
  - {at: 0, command: Stop}
  - {at: 400, set: {Doser.FeedSetpoint: 18}}

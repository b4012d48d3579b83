# Push a box out of the only passage to the goal.
version: 1
object:
  kind: box
  size: [0.6, 0.8, 0.6]
  mass: 2
  start: {x: 1.25, y: 0.2}
obstacles:  # a closed room, but for a passage from y = -0.45 to 0.85
  - {box: [0.1, 1.75, 1], position: [1.25, 1.725, 0.5]}
  - {box: [0.1, 2.15, 1], position: [1.25, -1.525, 0.5]}
  - {box: [3.7, 0.1, 1], position: [-0.65, 2.55, 0.5]}
  - {box: [3.7, 0.1, 1], position: [-0.65, -2.55, 0.5]}
  - {box: [0.1, 5.2, 1], position: [-2.55, 0, 0.5]}
goal:
  base: [2, 1]
sampling:
  x: {variance: 0.04}
  y: {variance: 0.04}
  yaw: {mean: 0, variance: 0.09}
  object:
    x: {mean: 2, variance: 1}
    y: {mean: 1, variance: 1}
    yaw: {mean: 0, variance: 1}

# yaml-language-server: $schema=../../python/locomanip/data/schemas/scenario.schema.json
# Open a cabinet whose door is latched until its handle is turned. The planner finds out that the handle comes first.
version: 1
object:
  urdf: cabinet.urdf
  position: [1.2, 0, 0]
  joints:
    hinge:
      resistance: {friction: 1, damping: 1}
    handle:
      resistance: {friction: 0.5, damping: 0.1}
  latches:
    - {joint: hinge, position: 0, key: handle, release: -0.9}
  contacts:
    handle:
      link: handle
      prehensile: true
      position: [0, 0, -0.07]
      normal: [-1, 0, 0]
      axis: [0, 0, 1]
goal:
  object: {hinge: 1.2}

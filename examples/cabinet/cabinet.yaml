# yaml-language-server: $schema=../../python/locomanip/data/schemas/scenario.schema.json
# Open both the drawer and the door of a cabinet. The planner chooses the order.
version: 1
object:
  urdf: cabinet.urdf.xacro
  position: [1.2, 0, 0]
  joints:
    slide:
      resistance: {friction: 8, damping: 5}
    hinge:
      resistance: {friction: 1, damping: 1}
  contacts:
    drawer handle:
      link: drawer
      prehensile: true
      position: [-0.095, 0, 0]
      normal: [-1, 0, 0]
      axis: [0, 1, 0]
    door handle:
      link: door
      prehensile: true
      position: [-0.095, -0.43, 0.25]
      normal: [-1, 0, 0]
      axis: [0, 0, 1]
    inside of the door:
      link: door
      position: [0, -0.25, 0]
      normal: [1, 0, 0]
      axis: [0, 1, 0]
      size: [0.4, 0.7]
goal:
  object: {slide: 0.25, hinge: 1.0}
  object_tolerance: 0.05

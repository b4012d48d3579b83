# yaml-language-server: $schema=../../python/locomanip/data/schemas/scenario.schema.json
# Pull a drawer out by its handle.
version: 1
object:
  urdf: drawer.urdf
  position: [1.2, 0, 0]
  joints:
    slide:
      resistance: {friction: 8, damping: 5}
  contacts:
    handle:
      link: drawer
      prehensile: true
      position: [-0.095, 0, 0]
      normal: [-1, 0, 0]
      axis: [0, 1, 0]
goal:
  object: {slide: 0.3}
  object_tolerance: 0.03

# Push a door open, and climb the 15 cm step that begins just beyond the sweep of its leaf.
version: 1
object: {kind: door, opens: push}
obstacles:
  - {box: [2.6, 5, 0.15], position: [3.7, 0, 0.075], walkable: true}
goal:
  base: [3.4, 0.3]

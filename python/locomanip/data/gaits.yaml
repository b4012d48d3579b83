trot:
  phases:
    - {duration: 0.3, swing: [left front foot, right hind foot]}
    - {duration: 0.3, swing: [right front foot, left hind foot]}

fast-trot:
  phases:
    - {duration: 0.2, swing: [left front foot, right hind foot]}
    - {duration: 0.2, swing: [right front foot, left hind foot]}

standing-trot:
  phases:
    - {duration: 0.3, swing: [left front foot, right hind foot]}
    - {duration: 0.1}
    - {duration: 0.3, swing: [right front foot, left hind foot]}
    - {duration: 0.1}

walk:
  swing_height: 0.06
  phases:
    - {duration: 0.3}
    - {duration: 0.3, swing: [left foot]}
    - {duration: 0.3}
    - {duration: 0.3, swing: [right foot]}

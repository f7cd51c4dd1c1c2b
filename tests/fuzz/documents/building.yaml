name: annex
levels:
  Lower:
    elevation: 0
    fiducials: [[0, 0, a], [100, 0, b]]
    vertices: [[0, 0, 0, ''], [100, 0, 0, ''], [100, 60, 0, ''], [0, 60, 0, ''], [40, 0, 0, ''], [40, 24, 0, ''], [40, 36, 0, ''], [40, 60, 0, ''], [20, 30, 0, 'desk'], [55, 30, 0, 'Lower_hall'], [80, 30, 0, '']]
    floors: [{vertices: [0, 1, 2, 3]}]
    walls: [[0, 1, {}], [1, 2, {}], [2, 3, {}], [3, 0, {}], [4, 5, {}], [6, 7, {}]]
    doors: [[5, 6, {name: [1, Lower_door]}]]
    lanes:
      - [8, 9, {bidirectional: [4, true], graph_idx: [2, 0]}]
      - [9, 10, {bidirectional: [4, true], graph_idx: [2, 0]}]
      - [8, 9, {bidirectional: [4, false], graph_idx: [2, 1]}]
    measurements: [[0, 1, {distance: [3, 10]}]]
  Upper:
    elevation: 4
    fiducials: [[20, 10, a], [120, 10, b]]
    vertices: [[20, 10, 0, ''], [120, 10, 0, ''], [120, 70, 0, ''], [20, 70, 0, ''], [60, 10, 0, ''], [60, 34, 0, ''], [60, 46, 0, ''], [60, 70, 0, ''], [40, 40, 0, 'desk'], [75, 40, 0, 'Upper_hall'], [100, 40, 0, '']]
    floors: [{vertices: [0, 1, 2, 3]}]
    walls: [[0, 1, {}], [1, 2, {}], [2, 3, {}], [3, 0, {}], [4, 5, {}], [6, 7, {}]]
    doors: [[5, 6, {name: [1, Upper_door]}]]
    lanes:
      - [8, 9, {bidirectional: [4, true], graph_idx: [2, 0]}]
      - [9, 10, {bidirectional: [4, true], graph_idx: [2, 0]}]
      - [8, 9, {bidirectional: [4, false], graph_idx: [2, 1]}]

lifts:
  Lift:
    {x: 80, y: 30, yaw: 0, width: 2, depth: 2, reference_floor_name: Lower, doors: {west: {x: -1, y: 0, width: 1.2}},
     level_doors: {Lower: [west], Upper: [west]}}

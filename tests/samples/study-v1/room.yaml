workspace: {boundary: [[0, 0], [4, 0], [4, 2], [0, 2]]}
pursuers: [{name: p0, start: [0.5, 1]}]
evaders: [{name: e0, start: [1.2, 1]}]

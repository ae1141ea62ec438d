# A rotunda: a pillar inside two broken rings, with a column in each corner.
version: 1
workspace:
  boundary: [[0, 0], [10, 0], [10, 10], [0, 10]]
  obstacles:
    - circle: {center: [5, 5], radius: 0.9}
    - arc: {center: [5, 5], radius: 2.2, thickness: 0.4, start: 0.3, end: 1.8}
    - arc: {center: [5, 5], radius: 2.2, thickness: 0.4, start: 2.4, end: 3.9}
    - arc: {center: [5, 5], radius: 2.2, thickness: 0.4, start: 4.5, end: 6.0}
    - arc: {center: [5, 5], radius: 3.7, thickness: 0.4, start: -0.55, end: 0.55}
    - arc: {center: [5, 5], radius: 3.7, thickness: 0.4, start: 1.02, end: 2.12}
    - arc: {center: [5, 5], radius: 3.7, thickness: 0.4, start: 2.59, end: 3.69}
    - arc: {center: [5, 5], radius: 3.7, thickness: 0.4, start: 4.16, end: 5.26}
    - circle: {center: [1.45, 1.45], radius: 0.55}
    - circle: {center: [1.45, 8.55], radius: 0.55}
    - circle: {center: [8.55, 1.45], radius: 0.55}
    - circle: {center: [8.55, 8.55], radius: 0.55}
pursuers: [{name: p0}, {name: p1}, {name: p2}]
evaders: [{name: e0}]

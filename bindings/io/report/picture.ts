// Pictures drawn without a graphics card, so that a report needs no script and its size does not grow with the mesh.
import type { Csr } from "../../linear/sparse-matrix.js";
import { type Colour, HELD, mix } from "./colours.js";
import { isFlat, rangeOf } from "./surface.js";

/** Rows of red, green, blue and opacity. */
export interface Picture {
  width: number;
  height: number;
  pixels: Uint8ClampedArray<ArrayBuffer>;
}

/** The colour of a point in a triangle. `blend` interpolates values at the nodes to that point. */
export type Paint = (triangle: number, blend: (values: ArrayLike<number>) => number) => Colour;

const [WIDTH, HEIGHT, MARGIN] = [1200, 960, 30];
/** Right, up and towards the eye, for a view from above with z upright. */
const OBLIQUE = [
  [0.7986, 0.6018, 0],
  [-0.2543, 0.3375, 0.9063],
  [0.5454, -0.7238, 0.4226],
];
const LIGHT = [-0.14, -0.55, 0.82];

/** Right, up and towards the eye. A flat mesh is seen from above. */
export function viewOf(points: Float64Array): number[][] {
  return isFlat(points) ? [0, 1, 2].map((i) => [0, 1, 2].map((j) => Number(i === j))) : OBLIQUE;
}

/** Pixel coordinates and nearness for each node, fitted to the picture. */
function project(points: Float64Array, view: number[][]): Float64Array {
  const seen = points.map((_, i) => {
    const [node, axis] = [i - (i % 3), view[i % 3]];
    return axis[0] * points[node] + axis[1] * points[node + 1] + axis[2] * points[node + 2];
  });
  const ranges = [0, 1, 2].map((axis) => rangeOf(seen, axis, 3));
  const scale = Math.min(...[WIDTH, HEIGHT].map((room, i) => (room - 2 * MARGIN) / (ranges[i].most - ranges[i].least)));
  const middles = ranges.map(({ least, most }) => (least + most) / 2);
  const [signs, origin] = [
    [1, -1, 1],
    [WIDTH / 2, HEIGHT / 2, 0],
  ];
  return seen.map((x, i) => origin[i % 3] + signs[i % 3] * scale * (x - middles[i % 3]));
}

/** Lit triangles with their outlines and creases, on a transparent ground. */
export function drawSurface(points: Float64Array, triangles: Int32Array, paint: Paint, view = viewOf(points)): Picture {
  const seen = project(points, view);
  const nearest = new Float32Array(WIDTH * HEIGHT).fill(-Infinity);
  const pixels = new Uint8ClampedArray(4 * WIDTH * HEIGHT);
  let [a, b, c, u, v] = [0, 0, 0, 0, 0];
  const blend = (values: ArrayLike<number>): number => (1 - u - v) * values[a] + u * values[b] + v * values[c];
  for (let t = 0; 3 * t < triangles.length; t++) {
    [a, b, c] = triangles.subarray(3 * t, 3 * t + 3);
    const [x, y, z] = seen.subarray(3 * a, 3 * a + 3);
    const [[x1, y1, z1], [x2, y2, z2]] = [b, c].map((node) => [
      seen[3 * node] - x,
      seen[3 * node + 1] - y,
      seen[3 * node + 2] - z,
    ]);
    const normal = [y1 * z2 - z1 * y2, z1 * x2 - x1 * z2, x1 * y2 - y1 * x2];
    const area = normal[2];
    if (area === 0) continue;
    const lit = (Math.sign(area) * normal.reduce((sum, n, i) => sum + n * LIGHT[i], 0)) / Math.hypot(...normal);
    const brightness = 0.68 + 0.38 * Math.max(0, lit);
    for (let row = Math.ceil(y + Math.min(0, y1, y2)); row <= y + Math.max(0, y1, y2); row++) {
      for (let column = Math.ceil(x + Math.min(0, x1, x2)); column <= x + Math.max(0, x1, x2); column++) {
        u = ((column - x) * y2 - (row - y) * x2) / area;
        v = ((row - y) * x1 - (column - x) * y1) / area;
        const [at, nearness] = [row * WIDTH + column, z + u * z1 + v * z2];
        if (Math.min(u, v, 1 - u - v) < -1e-9 || nearness <= nearest[at]) continue;
        nearest[at] = nearness;
        paint(t, blend).forEach((level, channel) => (pixels[4 * at + channel] = brightness * level));
        pixels[4 * at + 3] = 255;
      }
    }
  }
  // Nearness is linear across a flat face, so its second difference shows the edges.
  for (let at = WIDTH; at < nearest.length - WIDTH; at++) {
    if (pixels[4 * at + 3] === 0) continue;
    const bend = (step: number): number => Math.abs(nearest[at - step] + nearest[at + step] - 2 * nearest[at]);
    const shade = 1 - 0.5 * Math.min(1, Math.max(0, bend(1) + bend(WIDTH) - 0.25));
    for (let channel = 0; channel < 3; channel++) pixels[4 * at + channel] *= shade;
  }
  return { width: WIDTH, height: HEIGHT, pixels };
}

/** Where a matrix has entries: the darker, the more of them fall on a pixel. */
export function drawPattern({ size, rowStarts, columns, values }: Csr): Picture {
  const side = Math.max(1, Math.min(size, 320));
  const counts = new Float64Array(side * side);
  const pixelOf = (index: number): number => Math.floor((index * side) / size);
  for (let row = 0; row < size; row++) {
    for (let e = rowStarts[row]; e < rowStarts[row + 1]; e++)
      if (values[e] !== 0) counts[pixelOf(row) * side + pixelOf(columns[e])]++;
  }
  const fullest = Math.log1p(rangeOf(counts).most);
  const pixels = new Uint8ClampedArray(4 * counts.length).fill(255);
  counts.forEach((count, at) =>
    pixels.set(mix([244, 246, 249], HELD, count && 0.4 + (0.6 * Math.log1p(count)) / fullest), 4 * at),
  );
  return { width: side, height: side, pixels };
}

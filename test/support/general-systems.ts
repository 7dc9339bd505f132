// Small systems that are not positive definite, of the kinds that hosts bring.
import { SparseMatrix } from "substruct";
import { emptyTriplets } from "./matrices.js";
import { randomVector } from "./systems.js";

/** Calls `visit` with the number and the indices of each point of a cube. */
function forGrid(side, visit) {
  for (let i = 0; i < side ** 3; i++) visit(i, [i % side, Math.floor(i / side) % side, Math.floor(i / side ** 2)]);
}

const vortex = ([x, y]) => [2 * y * (1 - x * x), -2 * x * (1 - y * y), 0.1];

/** Transport in a vortex by upwind differences, with the diffusion of one cell given. */
export function upwindVortex(side, diffusion) {
  const { triplets, add } = emptyTriplets(side ** 3);
  forGrid(side, (i, at) =>
    vortex(at.map((k) => (2 * (k + 1)) / (side + 1) - 1)).forEach((speed, axis) => {
      for (const way of [-1, 1]) {
        const inflow = diffusion + Math.max(0, -way * speed);
        add(i, i, inflow);
        if (at[axis] + way >= 0 && at[axis] + way < side) add(i, i + way * side ** axis, -inflow);
      }
    }),
  );
  return SparseMatrix.fromTriplets(triplets);
}

/** The same by the stencils of trilinear cells with streamline diffusion, frozen at each point. */
export function streamlineVortex(side) {
  const [mass, slope, stiffness] = [
    [1 / 6, 4 / 6, 1 / 6],
    [-0.5, 0, 0.5],
    [-1, 2, -1],
  ];
  const builder = SparseMatrix.builder(side ** 3);
  forGrid(side, (i, at) => {
    const wind = vortex(at.map((k) => (2 * (k + 1)) / (side + 1) - 1));
    const delay = 0.5 / Math.hypot(...wind);
    forGrid(3, (_, offset) => {
      const to = at.map((k, axis) => k + offset[axis] - 1);
      if (to.some((k) => k < 0 || k >= side)) return;
      const term = (factors) => offset.reduce((product, k, axis) => product * (factors[axis] ?? mass)[k], 1);
      let value = 0;
      wind.forEach((speed, a) => {
        value += speed * term({ [a]: slope }) + (0.005 + delay * speed ** 2) * term({ [a]: stiffness });
        for (let b = 0; b < a; b++) value -= 2 * delay * speed * wind[b] * term({ [a]: slope, [b]: slope });
      });
      builder.add(i, to[0] + side * (to[1] + side * to[2]), value);
    });
  });
  return builder.build();
}

/**
 * Flow on a staggered grid, in a box that is open at the far end of each axis unless it is `closed`. The velocities have
 * `viscosity` times a Laplacian, `drag` times the identity, and an upwind `wind` along x.
 */
export function staggeredFlow(side, { viscosity = 1, drag = 0, wind = 0, closed = false } = {}) {
  const cells = side ** 3;
  const { triplets, add } = emptyTriplets(4 * cells);
  forGrid(side, (i, at) => {
    for (let c = 0; c < 3; c++) {
      const u = c * cells + i;
      const isWall = (place) => closed && place[c] === side - 1;
      add(u, u, 6 * viscosity + drag + wind);
      if (isWall(at)) continue;
      at.forEach((k, axis) => {
        for (const way of [-1, 1])
          if (k + way >= 0 && k + way < side && !isWall(at.with(axis, k + way)))
            add(u, u + way * side ** axis, -viscosity - (axis === 0 && way < 0 ? wind : 0));
      });
      for (const [p, value] of at[c] + 1 < side
        ? [
            [i, -1],
            [i + side ** c, 1],
          ]
        : [[i, -1]]) {
        add(u, 3 * cells + p, value);
        add(3 * cells + p, u, value);
      }
    }
  });
  return SparseMatrix.fromTriplets(triplets);
}

/** A held and a floating cube of springs. Multipliers tie each point of a face to the mean of two on the other. */
export function tiedCubes(side) {
  const points = side ** 3;
  const { triplets, add } = emptyTriplets(2 * points + side ** 2);
  const both = (i, j, value) => (add(i, j, value), add(j, i, value));
  forGrid(side, (i, at) => {
    if (at[0] === 0) add(i, i, 1);
    at.forEach((k, axis) => {
      for (const first of k > 0 ? [i, i + points] : []) {
        const second = first - side ** axis;
        add(first, first, 1);
        add(second, second, 1);
        both(first, second, -1);
      }
    });
    if (at[0] < side - 1) return;
    const multiplier = 2 * points + at[1] + side * at[2];
    both(multiplier, i, 1);
    for (const y of [at[1], Math.min(at[1] + 1, side - 1)]) both(multiplier, points + side * (y + side * at[2]), -0.5);
  });
  return SparseMatrix.fromTriplets(triplets);
}

/** I − 0.85 P for a random graph with five links a node. With `reach`, links lead at most so far ahead. */
export function randomLinks(size, reach = size) {
  const { triplets, add } = emptyTriplets(size);
  randomVector(5 * size, 5).forEach((value, k) => {
    const from = Math.floor(k / 5);
    const end = Math.min(size, from - (from % reach) + reach);
    add(from, from, 0.2);
    add(from, Math.floor(((value + 1) / 2) * end), -0.17);
  });
  return SparseMatrix.fromTriplets(triplets);
}

export function shuffled(matrix) {
  const keys = randomVector(matrix.size, 11);
  return matrix.submatrix(Int32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b]));
}

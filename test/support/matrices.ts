// Seeded sparse matrices of each kind, as triplets.
import { SparseMatrix } from "substruct";
import { gridSystem, heldAtWall, randomVector } from "./systems.js";

export function emptyTriplets(size) {
  const triplets = { size, rows: [], columns: [], values: [] };
  const add = (i, j, value) => void (triplets.rows.push(i), triplets.columns.push(j), triplets.values.push(value));
  return { triplets, add };
}

export const transposeOf = (triplets) => ({ ...triplets, rows: triplets.columns, columns: triplets.rows });

function randomSource(seed) {
  const numbers = randomVector(50_000, seed * 7919 + 1).subarray(10);
  let used = 0;
  const next = () => numbers[used++ % numbers.length];
  return { next, below: (bound) => Math.floor(((next() + 1) / 2) * bound) };
}

/** Each comes with the number of its negative eigenvalues, where it is symmetric. */
export const RANDOM_MATRICES = {
  definite(size, perRow, seed) {
    return RANDOM_MATRICES.indefinite(size, perRow, seed, () => 1);
  },

  /** G D Gᵀ for a unit triangular G and blocks of D that are ±1 or [0 1; 1 0]: Sylvester's law gives the inertia. */
  indefinite(size, perRow, seed, sign) {
    const { next, below } = randomSource(seed);
    const columns = Array.from({ length: size }, (_, k) => [
      [k, 1],
      ...Array.from({ length: k + 1 < size ? perRow : 0 }, () => [
        k + 1 + below(size - k - 1),
        (0.7 * next()) / perRow,
      ]),
    ]);
    const { triplets, add } = emptyTriplets(size);
    const outer = (p, q, factor) =>
      columns[p].forEach(([i, a]) => columns[q].forEach(([j, b]) => add(i, j, factor * a * b)));
    let negative = 0;
    for (let k = 0; k < size; k++) {
      if (!sign && k + 1 < size && next() > 0) {
        outer(k, k + 1, 1);
        outer(k + 1, k++, 1);
        negative++;
      } else {
        const value = sign?.() ?? Math.sign(next());
        outer(k, k, value);
        negative += Number(value < 0);
      }
    }
    return { triplets, negative };
  },

  /** [A Bᵀ; B 0] with a definite A and a B of full rank. */
  saddlePoint(size, perRow, seed) {
    const negative = Math.floor(size / 3);
    const inner = size - negative;
    const { next, below } = randomSource(seed);
    const { triplets, add } = emptyTriplets(size);
    const a = RANDOM_MATRICES.definite(inner, perRow, seed).triplets;
    a.values.forEach((value, e) => add(a.rows[e], a.columns[e], value));
    for (let k = 0; k < negative; k++) {
      for (const [j, value] of [
        [k, 2],
        [below(inner), next()],
        [negative + below(inner - negative), next()],
      ]) {
        add(inner + k, j, value);
        add(j, inner + k, value);
      }
    }
    return { triplets, negative };
  },

  /** Dominant entries on a shuffled diagonal, in rows of very different sizes. */
  nonsymmetric(size, perRow, seed) {
    const { next, below } = randomSource(seed);
    const places = [...Array(size).keys()].map((i) => [next(), i]).sort((p, q) => p[0] - q[0]);
    const { triplets, add } = emptyTriplets(size);
    places.forEach(([, place], i) => {
      const scale = 10 ** (6 * next());
      add(i, place, scale * (1 + 0.6 * perRow));
      for (let k = 0; k < perRow; k++) add(i, below(size), scale * next());
    });
    return { triplets };
  },

  /** A saddle-point pattern with other values above the diagonal than below: zeros that no matching removes. */
  convective(size, perRow, seed) {
    const { triplets } = RANDOM_MATRICES.saddlePoint(size, perRow, seed);
    return {
      triplets: {
        ...triplets,
        values: triplets.values.map((value, e) => (triplets.rows[e] < triplets.columns[e] ? 0.7 : 1) * value),
      },
    };
  },
};

/** Finite differences for −Δu + wind·∂u/∂x − shift·u on a cube of `side` points. */
export function stencilTriplets(side, { wind = 0, shift = 0, dimension = 3 } = {}) {
  const { triplets, add } = emptyTriplets(side ** dimension);
  for (let i = 0; i < triplets.size; i++) {
    add(i, i, 2 * dimension + wind - shift);
    for (let axis = 0, step = 1; axis < dimension; axis++, step *= side) {
      const place = Math.floor(i / step) % side;
      if (place > 0) add(i, i - step, axis === 0 ? -1 - wind : -1);
      if (place < side - 1) add(i, i + step, -1);
    }
  }
  return triplets;
}

/** The matrix of an element system on its free unknowns, with the coordinates of their nodes. */
export function assembledGrid(options) {
  const system = gridSystem({ held: heldAtWall, ...options });
  const fixed = new Set(system.fixed.unknowns);
  let size = 0;
  const numbers = Array.from({ length: system.size }, (_, i) => (fixed.has(i) ? -1 : size++));
  const { starts, unknowns, values } = system.elements;
  const builder = SparseMatrix.builder(size);
  for (let e = 0, at = 0; e + 1 < starts.length; e++) {
    const own = unknowns.slice(starts[e], starts[e + 1]).map((i) => numbers[i]);
    for (const i of own) for (const j of own) if ((at++, i >= 0 && j >= 0)) builder.add(i, j, values[at - 1]);
  }
  const coordinates = system.coordinates.filter((_, k) => !fixed.has(Math.floor(k / 3) * system.unknownsPerNode));
  return { matrix: builder.build(), coordinates };
}

/**
 * A random graph, which has no small separators. Wide nodes make its factor far larger than memory, and quick to order.
 * Cholesky stores a whole block for each link, and LU only the entries that are there.
 */
export function expander(symmetric) {
  const [nodes, width] = [8000, symmetric ? 18 : 8];
  const { triplets, add } = emptyTriplets(nodes * width);
  const link = (i, j) => (add(i, j, -1), add(i, i, 1.5));
  randomVector(4 * nodes, 99).forEach((value, k) => {
    const [i, j] = [k >> 2, Math.floor(((value + 1) * nodes) / 2)].map((node) => node * width);
    if (symmetric) return [link(i, j), link(j, i)];
    for (let e = 0; e < width ** 2; e++) link(i + (e % width), j + Math.floor(e / width));
  });
  for (let i = 0; i < triplets.size; i++) add(i, i, 1);
  return { matrix: SparseMatrix.fromTriplets(triplets), unknownsPerNode: width };
}

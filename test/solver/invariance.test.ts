import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { solve } from "substruct";
import { denseSolve, gridSystem, heldAtWall, randomVector, relativeError, tripletsOf } from "../support/systems.js";

const truss = gridSystem({ cells: 4, truss: true, held: heldAtWall, stiffness: (x, y, z) => 1 + x + 3 * y * z });
const rhs = randomVector(truss.size);
const exact = denseSolve(tripletsOf(truss), rhs, truss.fixed);
const { starts, unknowns, values } = truss.elements;
const cellCount = starts.length - 1;
const [ROW, MATRIX] = [24, 576];

/** Each change gives the same problem in other terms, and `carry` takes a vector over into those terms. */
const CHANGES = {
  renumbered(seed) {
    const keys = randomVector(truss.size / 3, seed);
    const place = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
    const renumber = (i) => 3 * place[Math.floor(i / 3)] + (i % 3);
    const carry = (vector) => {
      const moved = new Float64Array(vector.length);
      vector.forEach((value, i) => (moved[renumber(i)] = value));
      return moved;
    };
    const fixed = { ...truss.fixed, unknowns: truss.fixed.unknowns.map(renumber) };
    const elements = { starts, values, unknowns: unknowns.map(renumber) };
    return { system: { ...truss, elements, fixed, coordinates: carry(truss.coordinates) }, load: carry(rhs), carry };
  },

  rescaled(seed) {
    const [stiffness, force, length] = randomVector(4, seed)
      .subarray(1)
      .map((power) => 10 ** (12 * power));
    const elements = { starts, unknowns, values: values.map((value) => value * stiffness) };
    return {
      system: { ...truss, elements, coordinates: truss.coordinates.map((x) => (x + 100) * length) },
      load: rhs.map((value) => value * force),
      carry: (vector) => vector.map((value) => (value * force) / stiffness),
    };
  },

  rotated(seed) {
    const [, w, ...axis] = randomVector(5, seed);
    const cross = (v) => [0, 1, 2].map((i) => axis[(i + 1) % 3] * v[(i + 2) % 3] - axis[(i + 2) % 3] * v[(i + 1) % 3]);
    const turn = (v) => v.map((x, i) => x + (2 * (w * cross(v)[i] + cross(cross(v))[i])) / Math.hypot(w, ...axis) ** 2);
    const carry = (vector) => Array.from(vector).flatMap((_, i, all) => (i % 3 ? [] : turn(all.slice(i, i + 3))));
    const transposed = (all) =>
      all.map((_, k) => all[k - (k % MATRIX) + (k % ROW) * ROW + Math.floor((k % MATRIX) / ROW)]);
    const elements = { starts, unknowns, values: carry(transposed(carry(values))) };
    return { system: { ...truss, elements, coordinates: carry(truss.coordinates) }, load: carry(rhs), carry };
  },

  repartitioned(seed) {
    const count = 2 + (seed % 6);
    const parts = Array.from(randomVector(cellCount, seed), (x, e) =>
      e < count ? e : Math.floor(((x + 1) / 2) * count),
    );
    return { system: { ...truss, elements: { ...truss.elements, parts } }, load: rhs, carry: (vector) => vector };
  },
};

describe.each(["direct", "multigrid", "schwarz", "bddc", "fetidp", "bdd"])("the solution by %s", (method) => {
  it.each(Object.keys(CHANGES))("is the same once the problem is %s", (name) =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 1e6 }), async (seed) => {
        const { system, load, carry } = CHANGES[name](seed);
        const split = method === "direct" || system.elements.parts ? {} : { subdomains: 2 + (seed % 5) };
        const { x } = await solve(system, load, { method, tolerance: 1e-10, ...split });
        expect(relativeError(x, carry(exact))).toBeLessThan(1e-7);
      }),
      { seed: 1, numRuns: 4 },
    ),
  );
});

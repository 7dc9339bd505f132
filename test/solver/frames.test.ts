import { expect, it } from "vitest";
import { solve, SparseMatrix } from "substruct";
import { frameMotions } from "../../bindings/input/modes.js";
import { randomVector, relativeError } from "../support/systems.js";

/** A box of unit Euler-Bernoulli beams with EA = 1 and EI = GJ = 0.01, free or clamped at x = 0. */
function lattice(sides, clamped) {
  const dimension = sides.length;
  const components = dimension === 2 ? [0, 1, 5] : [0, 1, 2, 3, 4, 5];
  const nodes = sides.reduce((product, side) => product * side);
  const steps = sides.map((_, axis) => sides.slice(0, axis).reduce((product, side) => product * side, 1));
  const placeOf = (node) => sides.map((side, axis) => Math.floor(node / steps[axis]) % side);
  const builder = SparseMatrix.builder(nodes * components.length);
  /** Adds stiffness·ssᵀ for a strain s, given as [node, component, factor]. */
  const addStrain = (stiffness, terms) => {
    if (!terms.every(([, component]) => components.includes(component))) return;
    const unknowns = terms.map(([node, component]) => node * components.length + components.indexOf(component));
    builder.addElement(
      unknowns,
      terms.flatMap((p) => terms.map((q) => stiffness * p[2] * q[2])),
    );
  };
  for (let p = 0; p < nodes; p++) {
    if (clamped && placeOf(p)[0] === 0) for (const component of components) addStrain(1, [[p, component, 1]]);
    placeOf(p).forEach((place, a) => {
      if (place + 1 === sides[a]) return;
      const [q, b, c] = [p + steps[a], (a + 1) % 3, (a + 2) % 3];
      addStrain(1, [
        [p, a, -1],
        [q, a, 1],
      ]);
      for (const axis of [3, 4, 5])
        addStrain(0.01, [
          [p, axis, -1],
          [q, axis, 1],
        ]);
      addStrain(0.12, [
        [p, b, -1],
        [q, b, 1],
        [p, 3 + c, -0.5],
        [q, 3 + c, -0.5],
      ]);
      addStrain(0.12, [
        [p, c, -1],
        [q, c, 1],
        [p, 3 + b, 0.5],
        [q, 3 + b, 0.5],
      ]);
    });
  }
  const coordinates = Float64Array.from(Array.from({ length: nodes }, (_, node) => placeOf(node)).flat());
  return { matrix: builder.build(), coordinates, unknownsPerNode: components.length };
}

it.each([[[4, 3]], [[3, 4, 2]]])("has rigid motions without force on a lattice of %j", (sides) => {
  const { matrix, coordinates } = lattice(sides, false);
  const motions = frameMotions(coordinates, sides.length);
  expect(motions).toHaveLength(sides.length === 2 ? 3 : 6);
  for (const motion of motions)
    expect(Math.hypot(...matrix.multiply(motion))).toBeLessThan(1e-14 * Math.hypot(...motion));
});

it.each([
  [[150, 12], true],
  [[50, 5, 5], undefined],
])("iterates less on a frame of %j", async (sides, frame) => {
  const system = lattice(sides, true);
  const rhs = randomVector(system.matrix.size);
  const [rigid, plain] = [
    await solve({ ...system, frame }, rhs, { method: "multigrid" }),
    await solve({ ...system, frame: false }, rhs, { method: "multigrid" }),
  ];
  expect(rigid.iterations).toBeLessThan(0.75 * plain.iterations);
  expect(relativeError(rigid.x, plain.x)).toBeLessThan(1e-6);
});

it("still finds the six constants of six fields without a support", async () => {
  const builder = SparseMatrix.builder(18);
  for (let i = 0; i < 12; i++) builder.addElement([i, i + 6], [1, -1, -1, 1]);
  const rhs = Array.from({ length: 18 }, (_, i) => Math.floor(i / 6) - 1);
  const { x } = await solve({ matrix: builder.build(), coordinates: [0, 0, 0, 1, 2, 0, 0, 1, 3], dimension: 3 }, rhs);
  expect(relativeError(x, rhs)).toBeLessThan(1e-13);
});

it("refuses a frame without coordinates", () =>
  expect(solve({ matrix: lattice([2, 2], true).matrix, unknownsPerNode: 3, frame: true }, [])).rejects.toThrow(
    /frame needs coordinates/,
  ));

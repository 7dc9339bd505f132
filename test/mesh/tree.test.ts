import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { markCells, prescribedMesh, treeMesh } from "substruct/fem";

const invalid = (code) => expect.objectContaining({ name: "SolverError", code });

function boxesOf(mesh) {
  return Array.from(mesh.levels, (level, cell) => ({
    side: 2 ** -level,
    low: Array.from(mesh.positions.subarray(3 * cell, 3 * cell + mesh.dimension), (at) => at * 2 ** -level),
  }));
}

const touch = (a, b) => a.low.every((x, i) => x <= b.low[i] + b.side && b.low[i] <= x + a.side);
const childrenOf = ({ side, low }) =>
  Array.from({ length: 2 ** low.length }, (_, k) => ({
    side: side / 2,
    low: low.map((x, i) => x + (((k >> i) & 1) * side) / 2),
  }));

/** Splits in place, which keeps Morton order, and then whatever touches a cell two levels finer. */
function refineByBruteForce(boxes, marked) {
  while (marked.length > 0) {
    const all = (boxes = boxes.flatMap((box, k) => (marked.includes(k) ? childrenOf(box) : [box])));
    marked = [...all.keys()].filter((k) => all.some((other) => other.side < all[k].side / 2 && touch(all[k], other)));
  }
  return boxes;
}

describe("tree meshes", () => {
  it.each([2, 3])("refine to the coarsest balanced mesh, in Morton order, in %iD", (dimension) => {
    const rounds = fc.array(fc.array(fc.nat(), { minLength: 1, maxLength: 3 }), { minLength: 4, maxLength: 6 });
    fc.assert(
      fc.property(rounds, (picks) => {
        let mesh = treeMesh(dimension, 1);
        for (const round of picks) {
          const before = boxesOf(mesh);
          const finest = [...before.keys()].filter((k) => mesh.levels[k] === Math.max(...mesh.levels));
          const marked = round.map((pick, k) => (k ? pick % before.length : finest[pick % finest.length]));
          const next = mesh.refine(marked);
          expect(boxesOf(next)).toEqual(refineByBruteForce(before, marked));
          expect(boxesOf(mesh)).toEqual(before);
          mesh = next;
        }
      }),
      { numRuns: 10 },
    );
  });

  it("have the counts of a separate implementation for the prescribed refinements", () => {
    expect(prescribedMesh(3, { uniform: 4, sphere: 2, spot: 2 }).cellCount).toBe(22_492);
    expect(prescribedMesh(3, { uniform: 5, sphere: 2, spot: 2 }).cellCount).toBe(106_198);
    // Of four quarters, the circle cuts three, and the spot lies in the fourth.
    expect(prescribedMesh(2, { uniform: 1, sphere: 1 }).cellCount).toBe(13);
    expect(prescribedMesh(2, { uniform: 1, spot: 1 }).cellCount).toBe(7);
  });

  it("cut the Z-curve into runs of nearly equal length", () => {
    expect([...treeMesh(2, 2).zCurveParts(3)].join("")).toBe("0000011111222222");
    expect([...treeMesh(2, 1).zCurveParts(9)]).toEqual([0, 1, 2, 3]);
  });

  it("refuse bad input", () => {
    let deep = treeMesh(2);
    for (let level = 0; level < 28; level++) deep = deep.refine([0]);
    for (const call of [
      () => treeMesh(4),
      () => treeMesh(3, -1),
      () => treeMesh(3, 12),
      () => treeMesh(2, 1).refine([4]),
      () => treeMesh(2).refineWhere([0]),
      () => treeMesh(2).zCurveParts(0),
      () => deep.refine([0]),
      () => prescribedMesh(3, { spheres: 1 }),
    ])
      expect(call).toThrow(invalid("invalidInput"));
  });
});

describe("marking", () => {
  const indicators = [0.5, 10, 0, 7.6, 3, 5.5, 6, 1, 2.4, 5];

  it.each([
    [{ name: "maximum", threshold: 0.5 }, [1, 3, 5, 6]],
    [{ name: "fraction", fraction: 0.25 }, [1, 3, 6]],
    [{ name: "fraction", fraction: 0.99 }, [0, 1, 3, 4, 5, 6, 7, 8, 9]],
    [{ name: "histogram", fraction: 0.2, bins: 4 }, [1, 3]],
    [{ name: "histogram", fraction: 0.25, bins: 4 }, [1, 3, 5, 6]],
    ["histogram", [1, 3]],
  ])("by %j", (marking, cells) => {
    expect([...markCells(indicators, marking)]).toEqual(cells);
    expect(markCells([0, 0], marking)).toHaveLength(0);
  });

  it("refuses bad input", () => {
    for (const values of [[1, -1], [NaN], 3]) expect(() => markCells(values)).toThrow(invalid("invalidInput"));
    for (const marking of ["bulk", { name: "maximum", fraction: 0.1 }, { name: "fraction", fraction: 15 }])
      expect(() => markCells([1], marking)).toThrow(invalid("invalidOption"));
  });
});

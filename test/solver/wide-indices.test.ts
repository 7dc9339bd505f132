import { describe, expect, it } from "vitest";
import { solve, SparseMatrix } from "substruct";
import { assemble, boxMesh } from "substruct/fem";
import { failureOf, gridSystem, heldAtWall, randomVector, tripletsOf } from "../support/systems.js";

const grid = gridSystem({ cells: 3, held: heldAtWall });
const rhs = randomVector(grid.size);

describe.each([BigInt64Array, BigUint64Array])("indices in a %o", (Wide) => {
  // A view that starts inside its buffer, as a reader of binary files gives it.
  const wide = (list) => Wide.from([7, ...list], BigInt).subarray(1);
  const sameAnswer = async (system, plain) => expect((await solve(system, rhs)).x).toEqual((await solve(plain, rhs)).x);

  it("build the same matrix from each format", () => {
    const triplets = tripletsOf(grid);
    const matrix = SparseMatrix.fromTriplets(triplets);
    const { size, rowStarts, columns, values } = matrix;
    expect(
      SparseMatrix.fromTriplets({ ...triplets, rows: wide(triplets.rows), columns: wide(triplets.columns) }),
    ).toEqual(matrix);
    expect(SparseMatrix.fromCsr({ size, rowStarts: wide(rowStarts), columns: wide(columns), values })).toEqual(matrix);
    expect(SparseMatrix.fromCsc({ size, columnStarts: wide(rowStarts), rows: wide(columns), values })).toEqual(
      SparseMatrix.fromCsc({ size, columnStarts: rowStarts, rows: columns, values }),
    );
  });

  it("serve elements, their parts and fixed unknowns", async () => {
    const { starts, unknowns, values } = grid.elements;
    const cells = [...Array(starts.length - 1).keys()];
    const build = (list) => ({
      ...grid,
      elements: {
        starts: list(starts),
        unknowns: list(unknowns),
        values,
        valueStarts: list(cells.map((e) => 64 * e)),
        parts: list(cells.map((e) => Math.floor(e / 9))),
      },
      fixed: { ...grid.fixed, unknowns: list(grid.fixed.unknowns) },
    });
    await sameAnswer(
      build(wide),
      build((list) => list),
    );
  });

  it("serve subdomains", async () => {
    const matrix = SparseMatrix.fromTriplets({ size: 2, rows: [0, 1], columns: [0, 1], values: [2, 4] });
    const subdomains = [
      [0, 1],
      [2, 1],
    ].map((toGlobal) => ({ matrix, toGlobal: wide(toGlobal) }));
    expect([...(await solve({ size: 3, subdomains }, [2, 8, 2])).x]).toEqual(
      [1, 1, 1].map((x) => expect.closeTo(x, 7)),
    );
  });

  it.each([2n ** 32n, 2n ** 31n, 2n ** 62n + 1n, -1n, 2n])("are refused for the index %s", (index) => {
    const rows = Wide.of(0n, index);
    expect(() => SparseMatrix.fromTriplets({ size: 2, rows, columns: [0, 1], values: [1, 1] })).toThrow(
      `rows[1] is ${rows[1]}n, but`,
    );
  });

  it("get a message in a mesh, which needs 32 bits", async () => {
    const mesh = boxMesh(2, 2);
    const blocks = mesh.blocks.map((block) => ({ ...block, nodes: wide(block.nodes) }));
    expect((await failureOf(assemble({ ...mesh, blocks }, { physics: "poisson" }))).message).toContain(
      "Int32Array.from",
    );
  });

  it("are recognized as starting at 1, and are no values", async () => {
    expect(() => SparseMatrix.fromCsr({ size: 1, rowStarts: wide([1, 2]), columns: wide([1]), values: [1] })).toThrow(
      "seem to start at 1",
    );
    expect((await failureOf(solve(grid, new Wide(grid.size)))).message).toContain("Only indices may be BigInts");
  });
});

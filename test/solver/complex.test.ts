import fc from "fast-check";
import { complex, lusolve } from "mathjs";
import { expect, it } from "vitest";
import { solveComplex, SparseMatrix } from "substruct";
import { readComplexMatrix, readComplexVectors, writeMatrixMarket } from "substruct/io";
import { RealForm } from "../../bindings/input/real-form.js";
import { market } from "../io/matrix-samples.js";
import { randomVector, relativeError } from "../support/systems.js";

/** The signs with which the two parts are mirrored. */
const KINDS = { general: undefined, symmetric: [1, 1], hermitian: [1, -1] };

function randomParts(size, seed, signs) {
  return [0, 1].map((part) => {
    const numbers = randomVector(size * size + 9, 2 * seed + part + 1).map((value) =>
      Math.abs(value) > 0.6 ? value : 0,
    );
    const entry = (i, j) => numbers[9 + i * size + j];
    return Array.from({ length: size }, (_, i) =>
      Array.from({ length: size }, (_, j) => {
        const own = entry(i, j) + (signs ? signs[part] * entry(j, i) : 0);
        return own + (i === j && part === 0 ? (i % 3 ? 4.1 : -4.1) : 0);
      }),
    );
  });
}

it.each(Object.entries(KINDS))("solves a %s matrix as a dense complex solve does", (_, signs) =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 12 }), fc.nat(1e6), async (size, seed) => {
      const [a, b] = randomParts(size, seed, signs);
      const matrix = { real: SparseMatrix.from(a), imaginary: SparseMatrix.from(b) };
      const rhs = { real: randomVector(size, seed + 3), imaginary: randomVector(size, seed + 4) };
      const { x } = await solveComplex(matrix, rhs);
      const exact = lusolve(
        a.map((row, i) => row.map((value, j) => complex(value, b[i][j]))),
        Array.from(rhs.real, (value, i) => complex(value, rhs.imaginary[i])),
      ).flat();
      const parts = [...exact.map(({ re }) => re), ...exact.map(({ im }) => im)];
      expect(relativeError([...x.real, ...x.imaginary], parts)).toBeLessThan(1e-11);
      // Symmetry halves the cost of the factorization.
      const { matrix: blocks } = new RealForm(matrix);
      if (signs) expect(blocks.add(blocks.transpose(), -1).values.every((value) => value === 0)).toBe(true);
    }),
    { seed: 7, numRuns: 25 },
  ),
);

it("takes a part that is left out for zero", async () => {
  const { x } = await solveComplex(
    { real: SparseMatrix.from([[0]]), imaginary: SparseMatrix.from([[2]]) },
    { real: [4] },
  );
  expect([x.real[0] + 0, x.imaginary[0]]).toEqual([0, expect.closeTo(-2, 14)]);
});

const real = SparseMatrix.from([
  [1, 0],
  [0, 0],
]);

it.each([
  [/singular near unknown 1:/, { real, imaginary: real }, { real: [1, 1] }],
  [/must be \{ real, imaginary \}/, real, { real: [1, 1] }],
  [/rhs must be \{ real, imaginary \}/, { real }, [1, 1]],
  [/rhs.imaginary\[1\] is NaN/, { real }, { real: [1, 1], imaginary: [0, NaN] }],
  [/has 2 rows, but the imaginary part has 1/, { real, imaginary: SparseMatrix.from([[1]]) }, { real: [1, 1] }],
  [/no key "imag"/, { real, imag: real }, { real: [1, 1] }],
])("refuses with %s", (message, matrix, rhs) => expect(solveComplex(matrix, rhs)).rejects.toThrow(message));

const bytesOf = (text) => new TextEncoder().encode(text);
const denseOf = (matrix) => [0, 1].flatMap((j) => [...matrix.multiply([1 - j, j])]);

it.each([
  ["coordinate complex general", "2 2 2\n1 2 1 2\n2 2 3 4", [0, 0, 1, 3], [0, 0, 2, 4]],
  ["coordinate complex symmetric", "2 2 2\n2 1 1 2\n2 2 3 4", [0, 1, 1, 3], [0, 2, 2, 4]],
  ["coordinate complex hermitian", "2 2 2\n1 2 1 2\n2 2 3 1e-18", [0, 1, 1, 3], [0, -2, 2, 0]],
  ["coordinate complex skew-symmetric", "2 2 1\n2 1 1 2", [0, 1, -1, 0], [0, 2, -2, 0]],
  ["array complex hermitian", "2 2\n1 0\n2 3\n4 0", [1, 2, 2, 4], [0, 3, -3, 0]],
  ["array complex general", "2 2\n1 2\n3 4\n0 6\n7 0", [1, 3, 0, 7], [2, 4, 6, 0]],
  ["coordinate real general", "2 2 1\n2 1 5", [0, 5, 0, 0], [0, 0, 0, 0]],
])("reads %s", async (banner, body, ...parts) => {
  const { real, imaginary } = await readComplexMatrix(bytesOf(market(banner, body)));
  expect([real, imaginary].map(denseOf)).toEqual(parts);
});

it.each([
  [/expected an imaginary part, but the line ends/, "coordinate complex general", "2 2 2\n1 1 1.0000\n2 2 1 0"],
  [/diagonal of a Hermitian matrix/, "coordinate complex hermitian", "1 1 1\n1 1 1 0.5"],
  [/both \(2, 1\) and \(1, 2\)/, "coordinate complex hermitian", "2 2 2\n2 1 0 1\n1 2 0 -1"],
])("refuses a file with %s", (message, banner, body) =>
  expect(readComplexMatrix(bytesOf(market(banner, body)))).rejects.toThrow(message),
);

it("reads back the complex vectors that it writes", async () => {
  const vectors = [1, 3].map((seed) => ({ real: randomVector(3, seed), imaginary: randomVector(3, seed + 1) }));
  expect(await readComplexVectors(Buffer.concat(writeMatrixMarket(vectors)), 3)).toEqual(vectors);
});

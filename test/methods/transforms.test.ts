import { describe, expect, it } from "vitest";
import { SparseMatrix } from "substruct";
import { noise } from "../../bindings/linear/vectors.js";
import { circulantProduct, fourierTransform, probe, type ProbePattern, sineTransform } from "substruct/methods";

const LENGTHS = [...Array.from({ length: 130 }, (_, i) => i + 1), 508, 509, 1008, 1009, 1023, 2003];

/** Whole periods are taken out before the division, so that the direct sums are accurate themselves. */
const angle = (halfTurns: number, over: number): number => (Math.PI * (halfTurns % (2 * over))) / over;

function directSums(x: Float64Array, n: number, entry: (k: number, j: number) => number): Float64Array {
  const sums = new Float64Array(x.length);
  for (let k = 0; k < n; k++) {
    for (let j = 0; j < n; j++) {
      const factor = entry(k, j);
      for (let first = 0; first < x.length; first += n) sums[first + k] += factor * x[first + j];
    }
  }
  return sums;
}

function distance(ours: Float64Array, exact: Float64Array): number {
  const largest = exact.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return exact.reduce((most, value, i) => Math.max(most, Math.abs(value - ours[i])), 0) / largest;
}

describe("transforms", () => {
  const quarterWave = (n: number, k: number, j: number): number =>
    Math.sqrt(2 / n) * Math.sin(angle((j + 1) * (2 * k + 1), 2 * n));
  it.each([
    ["full", (n: number, k: number, j: number) => Math.sqrt(2 / (n + 1)) * Math.sin(angle((j + 1) * (k + 1), n + 1))],
    ["quarterWave", quarterWave],
    ["quarterWaveTransposed", (n: number, k: number, j: number) => quarterWave(n, j, k)],
  ] as const)("match the direct sum for the sine kind %s", async (kind, entry) => {
    for (const length of LENGTHS) {
      const x = noise(length * (1 + (length % 7)));
      const exact = directSums(x, length, (k, j) => entry(length, k, j));
      expect(distance(await sineTransform(x, { length, kind }), exact), `length ${length}`).toBeLessThan(1e-13);
    }
  });

  it("match the direct Fourier sum", async () => {
    for (const n of LENGTHS) {
      const x = noise(2 * n);
      const [cosines, sines] = [Math.cos, Math.sin].map((wave) =>
        directSums(x, n, (k, j) => wave(angle(2 * j * k, n))),
      );
      const exact = x.map((_, i) => (i < n ? cosines[i] + sines[n + i] : cosines[i] - sines[i - n]));
      const { real, imaginary } = await fourierTransform(x.subarray(0, n), x.subarray(n));
      expect(distance(Float64Array.of(...real, ...imaginary), exact), `length ${n}`).toBeLessThan(1e-13);
    }
  });

  it("multiply by a circulant", async () => {
    for (const n of LENGTHS) {
      const x = noise(5 * n);
      const at = (i: number, offset: number): number => x[i - (i % n) + ((i + offset + n) % n)];
      const exact = x.map((value, i) => 3 * value - at(i, 1) - at(i, -1));
      expect(distance(await circulantProduct((t) => 3 - 2 * Math.cos(t), x, n), exact)).toBeLessThan(1e-13);
    }
  });

  it("refuse bad input", async () => {
    await expect(sineTransform([1, 2, 3], { length: 2 })).rejects.toThrow(/no multiple/);
    await expect(sineTransform([])).rejects.toThrow(/at least 1/);
    await expect(fourierTransform([1], [1, 2])).rejects.toThrow(/imaginary has 2/);
    await expect(circulantProduct(() => NaN, [1])).rejects.toThrow(/symbol\[0\] is NaN/);
  });
});

describe("probe", () => {
  function matrixOf(size: number, has: (i: number, j: number) => boolean, symmetric = false): SparseMatrix {
    const random = noise(size * size);
    const pairs = [...random.keys()].map((e) => [Math.floor(e / size), e % size]).filter(([i, j]) => has(i, j));
    const values = pairs.map(([i, j]) => random[symmetric && i > j ? j * size + i : i * size + j]);
    return SparseMatrix.fromTriplets({ size, rows: pairs.map(([i]) => i), columns: pairs.map(([, j]) => j), values });
  }
  const band =
    (width: number, length = Infinity) =>
    (i: number, j: number) =>
      Math.abs((i % length) - (j % length)) <= width;
  const cross = (i: number, j: number): boolean =>
    i === 12 ||
    j === 12 ||
    (Math.floor(i / 3) === Math.floor(j / 3) ? Math.abs(i - j) <= 1 : i % 3 === 0 && j % 3 === 0 && i < 6 !== j < 6);
  const scattered = matrixOf(40, (i, j) => (j - 3 * i) % 20 === 0);

  it.each<[string, SparseMatrix, ProbePattern, number]>([
    ["a tridiagonal matrix", matrixOf(17, band(1)), { size: 17 }, 3],
    ["a wide band", matrixOf(30, band(4)), { size: 30, bandwidth: 4 }, 9],
    ["a band wider than the matrix", matrixOf(2, band(3)), { size: 2, bandwidth: 3 }, 2],
    ["banded blocks", matrixOf(22, band(1, 11)), { size: 22, blocks: 2 }, 6],
    ["a symmetric tridiagonal matrix", matrixOf(50, band(1), true), { size: 50, symmetry: "assumed" }, 2],
    ["a symmetric band", matrixOf(31, band(3), true), { size: 31, bandwidth: 3, symmetry: "assumed" }, 4],
    ["a vertex block", matrixOf(13, cross, true), { armLength: 3 }, 5],
    ["any pattern", scattered, scattered, 2],
  ])("recovers %s", async (_, matrix, pattern, products) => {
    let calls = 0;
    const probed = await probe((x) => (calls++, matrix.multiply(x)), pattern);
    expect(probed.columns).toEqual(matrix.columns);
    expect(distance(probed.values, matrix.values)).toBeLessThan(1e-12);
    expect(calls).toBe(products);
  });

  it("keeps the smaller of two mirrored entries", async () => {
    const { values } = await probe(([a, b]) => [4 * a - 3 * b, 2 * a + 5 * b], { size: 2, symmetry: "smaller" });
    expect([...values]).toEqual([4, 2, 2, 5]);
  });

  it("refuses bad input", async () => {
    await expect(probe((x) => x, { size: 5, blocks: 2 })).rejects.toThrow(/no multiple/);
    await expect(probe(() => [1], { size: 5 })).rejects.toThrow(/has 1 entries/);
  });
});

import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { beforeEach, expect, it, vi } from "vitest";
import { readComplexVectors, readVectors } from "substruct/io";
import { matrixReport } from "../../bindings/cli/matrix-report.js";
import { SparseMatrix } from "../../bindings/index.js";
import { createSolver, solve } from "../../bindings/runtime/solve.js";
import { boeing, market } from "../io/matrix-samples.js";
import { dataPath, describePublic } from "../io/public-data.js";
import { command, reportOf, scratch } from "./command.js";

vi.mock("../../bindings/runtime/solve.js", { spy: true });
beforeEach(() => void vi.clearAllMocks());

// The second difference on four points, whose inverse has the first column (4, 3, 2, 1)/5.
const MATRIX = market("coordinate real symmetric", "4 4 7\n1 1 2\n2 1 -1\n2 2 2\n3 2 -1\n3 3 2\n4 3 -1\n4 4 2");
const FILES = {
  "A.mtx": MATRIX,
  "packed.msh": gzipSync(MATRIX),
  "A.rsa": boeing({
    type: "RSA",
    sizes: [4, 4, 7],
    formats: "(5I2) (7I2) (7F4.0) (4F4.0)",
    loads: "F 1",
    body: "1 3 5 7 8\n1 2 2 3 3 4 4\n2 -1 2 -1 2 -1 2\n5 0 0 0",
  }),
  "b.txt": "5 0\n0 0\n0 0\n0 10\n",
  "nodes.mtx": market("array real general", "2 2\n1\n2\n30\n40"),
  "singular.mtx": market("coordinate real general", "2 2 1\n1 1 1"),
  "H.mtx": market("coordinate complex hermitian", "2 2 3\n1 1 2 0\n2 1 0 1\n2 2 3 0"),
  "D.mtx": market("coordinate real general", "2 2 2\n1 1 3\n2 2 2"),
  "z.mtx": market("array complex general", "2 1\n3 0\n0 4"),
  "notes.txt": "Dear reader",
};

/** The arguments of `line`, with the names of files turned into paths in a new folder. */
function inFolder(line: string) {
  const path = scratch(FILES);
  return { path, args: line.split(" ").map((word) => (/\.[a-z]+$/.test(word) ? path(word) : word)) };
}

async function expectSolutions(file: string, expected: number[][]) {
  const columns = await readVectors(readFileSync(file), 4);
  expect(columns.map((x) => [...x])).toEqual(expected.map((x) => x.map((value) => expect.closeTo(value, 12))));
}

it("solves for b = A·1 and says so, whatever the file is called", async () => {
  const { path, args } = inFolder("packed.msh --out x.mtx");
  const report = await reportOf("solve", args);
  expect(report).toMatchObject({ converged: true, unknowns: 4, nonzeros: 10, rhsSource: "A*1" });
  expect(report).not.toHaveProperty("x");
  expect(report.compliance).toBeCloseTo(2, 12);
  expect(report.forwardError).toBeLessThan(1e-14);
  await expectSolutions(path("x.mtx"), [[1, 1, 1, 1]]);
  expect((await command("solve", args)).stdout).toMatch(/b = A·1[^]*backward error[^]*against x = 1/);
});

it("solves a Hermitian file, and a real one for a complex right-hand side", async () => {
  const solutionOf = async (line) => {
    const { path, args } = inFolder(`${line} --out x.mtx --report page.html`);
    const report = await reportOf("solve", args);
    expect(report.backwardError).toBeLessThan(1e-15);
    const [{ real, imaginary }] = await readComplexVectors(readFileSync(path("x.mtx")), report.unknowns);
    return { report, x: [...real, ...imaginary].map((value) => Number(value.toFixed(12)) + 0) };
  };
  // [2 −i; i 3] times (1, i) is (3, 4i).
  expect(await solutionOf("H.mtx --rhs z.mtx")).toMatchObject({
    report: { complex: true, unknowns: 2, nonzeros: 4, compliance: expect.closeTo(7, 12) },
    x: [1, 0, 0, 1],
  });
  expect((await solutionOf("H.mtx")).x).toEqual([1, 1, 0, 0]);
  expect((await solutionOf("D.mtx --rhs z.mtx")).x).toEqual([1, 0, 0, 2]);
  expect(await reportOf("info", inFolder("H.mtx").args)).toMatchObject({ complex: true, unknowns: 2, symmetric: true });
});

it("uses an embedded right-hand side and says so", async () => {
  const { path, args } = inFolder("A.rsa --out x.mtx");
  const report = await reportOf("solve", args);
  expect([report.rhsSource, report.forwardError]).toEqual(["embedded", undefined]);
  await expectSolutions(path("x.mtx"), [[4, 3, 2, 1]]);
  expect((await command("solve", args)).stdout).toMatch(/1 column embedded/);
});

it("prefers --rhs, and solves all its columns with one set-up", async () => {
  const { path, args } = inFolder("A.rsa --rhs b.txt --out x.mtx");
  const { rhsSource, columns } = await reportOf("solve", args);
  expect([rhsSource, ...columns.map(({ compliance }) => compliance)]).toEqual([
    "file",
    expect.closeTo(20),
    expect.closeTo(80),
  ]);
  await expectSolutions(path("x.mtx"), [
    [4, 3, 2, 1],
    [2, 4, 6, 8],
  ]);
  expect([vi.mocked(createSolver).mock.calls.length, vi.mocked(solve).mock.calls.length]).toEqual([1, 0]);
});

it("hands the coordinates to the solver node by node", async () => {
  await reportOf("solve", inFolder("A.mtx --coordinates nodes.mtx --unknowns-per-node 2").args);
  expect(vi.mocked(solve).mock.calls[0][0]).toMatchObject({
    coordinates: Float64Array.of(1, 30, 2, 40),
    dimension: 2,
    unknownsPerNode: 2,
  });
});

it("reports the worst column, and backward errors in the maximum norm", () => {
  const matrix = SparseMatrix.fromTriplets({ size: 2, rows: [0, 0, 1], columns: [0, 1, 1], values: [3, -4, 1] });
  const rhs = [Float64Array.of(0, 0), Float64Array.of(-5, 1)];
  const results = [
    { x: Float64Array.of(0, 0), residual: 0, setupSeconds: 1, solveSeconds: 2 },
    { x: Float64Array.of(1, 2), residual: 0.2, setupSeconds: 1, solveSeconds: 4 },
  ];
  expect(matrixReport({ system: { matrix }, rhs, rhsSource: "file" }, results)).toMatchObject({
    residual: 0.2,
    seconds: 7,
    backwardError: 1 / (7 * 2 + 5),
    columns: [{ backwardError: 0 }, { backwardError: 1 / 19 }],
  });
});

it.each([
  [1, /singular[^]*Unknown 1 is number 2 in .*singular.mtx/, "singular.mtx --out x.mtx"],
  [2, /--physics does not apply to a matrix/, "A.mtx --physics poisson"],
  [2, /--cells does not apply to a matrix/, "A.mtx --cells 4"],
  [2, /put --rhs before/, "A.mtx b.txt"],
  [2, /Matrix Market file for a matrix/, "A.mtx --out x.vtu"],
  [2, /would overwrite the input/, "A.mtx --rhs b.txt --out b.txt"],
  [2, /nodes.mtx, line 2: expected 4 rows/, "A.mtx --rhs nodes.mtx --out x.mtx"],
  [2, /expected 4 rows.*--unknowns-per-node is 1/, "A.mtx --coordinates nodes.mtx"],
  [2, /1 to 3 coordinates/, "A.mtx --coordinates A.mtx"],
  [2, /3 does not divide the 4 unknowns/, "A.mtx --unknowns-per-node 3"],
  [2, /--max-iterations must be a whole number/, "A.mtx --max-iterations 0"],
  [2, /notes.txt, line 1: expected a Gmsh or Abaqus mesh, a Matrix Market/, "notes.txt"],
])("exits with %i, says %s and leaves no file", async (expected, message, line) => {
  const { path, args } = inFolder(line);
  const { status, stderr } = await command("solve", args);
  expect(stderr).toMatch(message);
  expect([status, readdirSync(path()).sort()]).toEqual([expected, Object.keys(FILES).sort()]);
});

describePublic("public matrices", (manifest) => {
  const matrices = manifest.filter(({ kind }) => kind === "matrix");
  const causeOf = ({ header, singular }) => /pattern/.exec(header)?.[0] ?? (singular ? "singular" : undefined);
  const solvable = matrices.filter((entry) => !causeOf(entry));

  it.each(solvable)("solves $file by default and directly", async ({ file, n, rhs_file }) => {
    for (const method of [[], ["--method", "direct"]]) {
      for (const rhs of [[], ...(rhs_file ? [["--rhs", dataPath(rhs_file)]] : [])]) {
        const { unknowns, backwardError, residual, stop } = await reportOf("solve", [
          dataPath(file),
          ...method,
          ...rhs,
        ]);
        expect(unknowns).toBe(n);
        if (method.length > 0 || stop === "roundingLimit") expect(backwardError).toBeLessThanOrEqual(1e-14);
        else expect(residual).toBeLessThanOrEqual(1e-8);
      }
    }
  });

  it.each(matrices.filter(causeOf))("names the cause for $file", async (entry) => {
    const cause = causeOf(entry);
    const { status, stdout } = await command("solve --json", [dataPath(entry.file)]);
    expect(JSON.parse(stdout).error).toEqual({
      code: cause === "singular" ? "singular" : "unsupported",
      message: expect.stringContaining(cause),
    });
    expect(status).toBe(cause === "singular" ? 1 : 2);
  });
});

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SolverError, SparseMatrix } from "substruct";
import { readMatrix, readVectors, writeMatrixMarket } from "substruct/io";
import { failureOf } from "../support/systems.js";
import { BODY, boeing, COORDINATE, GENERAL, market, SPARSE_LOADS, STRUCTURE, TOUCHING } from "./matrix-samples.js";
import { dataPath, describePublic } from "./public-data.js";

const SYMMETRIC = [
  [4, -1, 0],
  [-1, 5, 2],
  [0, 2, 6],
];
const SKEW = [
  [0, -1, -2],
  [1, 0, -3],
  [2, 3, 0],
];

const read = (content) => readMatrix(Buffer.from(content), "A.mtx");
const vectors = async (content, size = 3) =>
  (await readVectors(Buffer.from(content), size, "b.mtx")).map((vector) => [...vector]);
const lines = (words: string) => words.replaceAll(" ", "\n");

function dense({ size, rowStarts, columns, values }: SparseMatrix): number[][] {
  return Array.from({ length: size }, (_, i) => {
    const row = new Array(size).fill(0);
    for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) row[columns[e]] = values[e];
    return row;
  });
}

describe("readMatrix", () => {
  it.each([
    ["coordinates", COORDINATE, GENERAL],
    ["no banner", COORDINATE.replace(/.*\n.*\n/, "  "), GENERAL],
    ["comments among the entries", COORDINATE.replace("2 1 -2\n", "% note\n2 1 -2 % note\n"), GENERAL],
    ["duplicates", COORDINATE.replace("3 3 7\n1 1 4", "3 3 8\n1 1 1\n1 1 3"), GENERAL],
    ["an array", market("array real general", `3 3\n${lines("4 -2 0 -1 5 3 0 .5 6")}`), GENERAL],
    ["an array without a banner", `3 3\n${lines("4 -2 0 -1 5 3 0 .5 6")}`, GENERAL],
    [
      "the lower triangle",
      market("coordinate integer symmetric", "3 3 5\n1 1 4\n2 1 -1\n2 2 5\n3 2 2\n3 3 6"),
      SYMMETRIC,
    ],
    ["the upper triangle", market("coordinate real symmetric", "3 3 5\n1 1 4\n1 2 -1\n2 2 5\n2 3 2\n3 3 6"), SYMMETRIC],
    [
      "entries of either triangle",
      market("coordinate real hermitian", "3 3 5\n1 1 4\n1 2 -1\n2 2 5\n3 2 2\n3 3 6"),
      SYMMETRIC,
    ],
    [
      "a banner that is not first",
      `% by hand\n %% MatrixMarket matrix array real symmetric\n3 3\n${lines("4 -1 0 5 2 6")}`,
      SYMMETRIC,
    ],
    [
      "a banner pasted from a web page",
      `% MatrixMarket\u00a0matrix array real\u00a0symmetric\n3 3\n${lines("4 -1 0 5 2 6")}`,
      SYMMETRIC,
    ],
    ["a symmetric array", market("array integer symmetric", `3 3\n${lines("4 -1 0 5 2 6")}`), SYMMETRIC],
    ["skew coordinates", market("coordinate real skew-symmetric", "3 3 3\n2 1 1\n1 3 -2\n3 2 3"), SKEW],
    ["a skew array", market("array real skew-symmetric", "3 3\n1\n2\n3"), SKEW],
    ["size 0", market("coordinate real general", "0 0 0"), []],
    ["Harwell-Boeing", boeing({ body: BODY }), GENERAL],
    ["fields that touch", TOUCHING, GENERAL],
    ["a blank title", boeing({ body: BODY }).replace(/.*/, ""), GENERAL],
    ["a title like a Gmsh section", boeing({ body: BODY }).replace("A small", "$Nodes"), GENERAL],
    ["fields narrower than declared", boeing({ formats: "(4I8)(7I8)(4E25.16)", body: BODY }), GENERAL],
    [
      "cards with sequence numbers",
      boeing({ body: BODY.replace(/.+/g, (line) => `${line.padEnd(72)}00000010`) }),
      GENERAL,
    ],
    [
      "Rutherford-Boeing integers",
      "title\n 3 1 1 1\nisa 3 3 5 0\n(4i2) (5i2) (5i2)\n 1 3 5 6\n 1 2 2 3 3\n 4-1 5 2 6\n",
      SYMMETRIC,
    ],
    [
      "a Boeing upper triangle",
      boeing({ type: "RSA", sizes: [3, 3, 5], body: "1 2 4 6\n1 1 2 2 3\n4. -1. 5. 2.\n6." }),
      SYMMETRIC,
    ],
    ["a Boeing skew matrix", boeing({ type: "RZA", sizes: [3, 3, 3], body: "1 3 4 4\n2 3 3\n1. 2. 3." }), SKEW],
  ])("reads %s", async (_, content, expected) => {
    expect(dense((await read(content)).matrix)).toEqual(expected);
  });

  it.each([
    ["(1P3D24.15)", "1.25D+02", 125],
    ["(1P,3E24.15E3)", "1.25E+002", 125],
    ["(1P3D24.15)", "12.5", 1.25],
    ["(-2PF8.2)", "1.5", 150],
    ["(F8.2)", "-125", -1.25],
    ["(3E12.4)", "0.1250-100", 0.125e-100],
    ["(3E12.4)", "  0.1250E 03", 125],
    ["(3(1X,1PE12.4))", "1.25e2", 125],
    ["( 3ES12.4 )", "-.0376", -0.0376],
  ])("follows Fortran in reading %s from %j", async (format, field, value) => {
    const { matrix } = await read(
      boeing({ sizes: [1, 1, 1], formats: `(2I2) (I2) ${format}`, body: `1 2\n1\n${field}` }),
    );
    expect([...matrix.values]).toEqual([value]);
  });

  it.each([
    ["none", boeing({ body: BODY }), undefined],
    [
      "dense ones",
      TOUCHING,
      [
        [3, 3.5, 9],
        [4, -2, 0],
      ],
    ],
    [
      "sparse ones",
      SPARSE_LOADS,
      [
        [7, 0, 8],
        [0, 9, 0],
      ],
    ],
    ...["FGX", "F X"].map((type) => [
      `one of type ${type}`,
      boeing({ formats: "(4I2) (7I2) (4F5.1) (4F5.1)", loads: `${type} 1`, body: `${BODY}\n3. 3.5 9.\n1. 1. 1.` }),
      [[3, 3.5, 9]],
    ]),
  ])("gives the embedded right-hand sides: %s", async (_, content, expected) => {
    expect((await read(content)).rhs?.map((vector) => [...vector])).toEqual(expected);
  });

  it.each([
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["CR", (text) => text.replaceAll("\n", "\r")],
    ["a byte-order mark", (text) => `\ufeff${text}`],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["gzip", (text) => gzipSync(text)],
    ["blank lines and no final newline", (text) => text.replaceAll("\n", " \t\n\n").trimEnd()],
    ["upper case", (text) => text.toUpperCase()],
    ["lower case", (text) => text.toLowerCase()],
  ])("reads the same with %s", async (_, change) => {
    for (const text of [COORDINATE, TOUCHING]) expect(await read(change(text))).toEqual(await read(text));
  });

  it.each([
    [/line 1: .*pattern.*no values/, market("coordinate pattern general", "1 1 1\n1 1")],
    [/line 2: .*pattern/, "1 1 1\n1 1"],
    [/line 1: .*complex/, market("array complex general", "1 1\n1 0")],
    [/line 2: .*complex/, "1 1 1\n1 1 1 0"],
    [/line 3: .*rectangular, 3 by 4/, COORDINATE.replace("3 3 7", "3 4 7")],
    [/line 3: .*pattern.*no values/, boeing({ type: "PSA", body: STRUCTURE })],
    [/line 3: .*complex/, boeing({ type: "CUA", body: BODY })],
    [/line 3: .*elemental/, boeing({ type: "RSE", body: BODY })],
    [/line 3: .*rectangular, 4 by 3/, boeing({ type: "RRA", sizes: [4, 3, 7], body: BODY })],
  ])("does not support %s", async (message, content) => {
    expect(await failureOf(read(content))).toMatchObject({
      code: "unsupported",
      message: expect.stringMatching(message),
    });
  });

  it.each([
    [/^A.mtx, line 1: expected a Matrix Market.*the file ends/, ""],
    [/line 1: expected a Matrix Market.*"\$MeshFormat"/, "$MeshFormat\n"],
    [/line 1: expected one of general.*"symetric"/, COORDINATE.replace("general", "symetric")],
    [/line 3: expected the number of entries, but the line ends/, COORDINATE.replace("3 3 7", "3 3")],
    [/8 entries are promised, but the file ends after 7/, COORDINATE.replace("3 3 7", "3 3 8")],
    [/line 10: expected the end of the file after the 6 entries/, COORDINATE.replace("3 3 7", "3 3 6")],
    [/line 3: 4000000000 entries are promised, but only/, COORDINATE.replace("3 3 7", "3 3 4000000000")],
    [/line 3: 2000000000 rows are promised/, COORDINATE.replace("3 3 7", "2000000000 2000000000 7")],
    [/line 2: 10000000000 entries are promised/, market("array real general", "100000 100000\n1")],
    [/line 5: expected a row index from 1 to 3, but found 0.*start at 1/, COORDINATE.replace("2 1 -2", "0 1 -2")],
    [/line 5: expected a column index from 1 to 3, but found 4/, COORDINATE.replace("2 1 -2", "2 4 -2")],
    [/line 5: expected a value, but the line ends/, COORDINATE.replace("2 1 -2", "2 1")],
    [/line 5: expected the end of the line/, COORDINATE.replace("2 1 -2", "2 1 -2 0")],
    [/line 5: expected a value, but found "NaN"/, COORDINATE.replace("-2", "NaN")],
    [/line 6: .*decimal comma/, COORDINATE.replace("-1.0", "-1,0")],
    [/line 3: .*both \(2, 1\) and \(1, 2\)/, COORDINATE.replace("general", "symmetric")],
    [/line 4: expected 0 on the diagonal/, COORDINATE.replace("general", "skew-symmetric")],
    [/line 3: expected the end of the line/, market("array real general", "2 2\n1 2\n3 4")],
    [/line 3: 2000000000 entries are promised, but only/, boeing({ sizes: [3, 3, 2e9], body: BODY })],
    [/line 5: 8 entries are promised.*must end at 9/, boeing({ sizes: [3, 3, 8], body: BODY })],
    [/line 5: .*never fall/, boeing({ body: BODY.replace("3 6", "6 3") })],
    [/line 5: expected 1 as the first column pointer/, boeing({ body: BODY.replace("1", "0") })],
    [/line 6: expected a row index from 1 to 3/, boeing({ body: BODY.replace("2 3\n", "2 9\n") })],
    [/line 4: expected a Fortran format.*\(4A5\)/, boeing({ formats: "(4I2) (7I2) (4A5)", body: BODY })],
    [/line 4: expected 3 Fortran formats/, boeing({ formats: "(4I2) (7I2)", body: BODY })],
    [/line 8: .*field 2 is "0,5".*decimal comma/, boeing({ body: BODY.replace("0.5", "0,5") })],
    [/line 8: .*field 3 is blank/, boeing({ body: BODY.slice(0, -5) })],
    [/line 8: .*the line has more/, boeing({ body: `${BODY}  7.0` })],
    [/line 9: expected the end of the file/, boeing({ body: `${BODY}\n  7.0` })],
    [/6 right-hand side values are promised, but the file ends after 4/, TOUCHING.replace("-2.0 0.0\n", "")],
    [/line 5: 2000000 columns are promised/, TOUCHING.replace(/^F +2/m, "F 2000000")],
  ])("refuses with %s", async (message, content) => {
    expect(await failureOf(read(content))).toMatchObject({
      code: "invalidFile",
      message: expect.stringMatching(message),
    });
  });
});

describe("readVectors", () => {
  const ONE = [[1, 0, 3]];
  const TWO = [
    [1, 0, 3],
    [0, 5, 0],
  ];

  it.each([
    ["dense columns", market("array real general", `3 2\n${lines("1 0 3 0 5 0")}`), TWO],
    ["sparse columns", market("coordinate real general", "3 2 3\n2 2 5\n1 1 1\n3 1 3"), TWO],
    ["dense columns without a banner", `3 2\n${lines("1 0 3 0 5 0")}`, TWO],
    ["sparse columns without a banner", "3 2 3\n2 2 5\n1 1 1\n3 1 3", TWO],
    ["a row", market("array real general", "1 3\n1 0 3"), ONE],
    ["a sparse vector", "%%MatrixMarket vector coordinate real general\n3 2\n1 1\n3 3", ONE],
    ["bare numbers", "# load\n1.0D0\n0\n\n+3", ONE],
    ["bare numbers on one line", "1 0 3\n", ONE],
    ["a table", "1\t0\n0\t5\n3\t0\n", TWO],
    [
      "a table that begins like a size line",
      "3 1\n0 5\n3 0\n",
      [
        [3, 0, 3],
        [1, 5, 0],
      ],
    ],
    ["Boeing columns", boeing({ type: "RRA", sizes: [3, 2, 3], body: "1 3 4\n1 3 2\n1. 3. 5." }), TWO],
    [
      "embedded right-hand sides",
      SPARSE_LOADS,
      [
        [7, 0, 8],
        [0, 9, 0],
      ],
    ],
  ])("reads %s", async (_, content, expected) => {
    expect(await vectors(content)).toEqual(expected);
  });

  it.each([
    [/^b.mtx, line 2: expected 3 rows, but the file has 2/, market("array real general", "2 1\n1\n2")],
    [/expected 3 rows, but the file has 4/, lines("1 2 3 4")],
    [/expected 3 rows, but the file has 2/, "1 2\n3"],
    [/expected 3 rows, but the file has 0/, ""],
    [/line 2: expected as many numbers as on the first line/, "1.5 2\n3\n4 5"],
    [/line 2: .*decimal comma/, lines("1 2,5 3")],
    [/line 1: .*size line or the first row/, "3 1 2\n1 1 1\n3 1 3"],
    [/line 2: 2000000000 columns are promised/, market("coordinate real general", "3 2000000000 1\n1 1 1")],
    [/at least one column/, market("array real general", "3 0")],
    [/must be square/, market("array real symmetric", "3 1\n1\n2\n3")],
  ])("refuses with %s", async (message, content) => {
    expect((await failureOf(vectors(content))).message).toMatch(message);
  });

  it("refuses sparse columns that are too large to hold dense", async () => {
    const error = await failureOf(vectors(market("coordinate real general", "100000000 1000 1\n1 1 1"), 1e8));
    expect(error).toMatchObject({ code: "outOfMemory", message: expect.stringContaining("800000000000 bytes") });
  });
});

describe("writeMatrixMarket", () => {
  it("writes vectors down the columns, with 17 digits", () => {
    expect(Buffer.concat(writeMatrixMarket([Float64Array.of(0.1), Float64Array.of(-2)])).toString()).toBe(
      market("array real general", "1 2\n1.0000000000000001e-1\n-2.0000000000000000e+0"),
    );
  });

  it("keeps every bit of a matrix, over several chunks", async () => {
    const values = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { seed: 1, numRuns: 5000 });
    const [rows, columns] = [values.map((_, e) => e % 100), values.map((_, e) => Math.floor(e / 100))];
    const matrix = SparseMatrix.fromTriplets({ size: 100, rows, columns, values });
    const chunks = writeMatrixMarket(matrix);
    expect(chunks.length).toBeGreaterThan(1);
    expect(await read(Buffer.concat(chunks))).toEqual({ matrix });
  });

  it.each([
    [/list of one or more vectors/, Float64Array.of(1)],
    [/vectors\[1\] has 2 entries/, [[1], [1, 2]]],
    [/vectors\[0\]\[0\] is NaN/, [[NaN]]],
  ])("refuses with %s", (message, content) => {
    expect(() => writeMatrixMarket(content)).toThrow(message);
  });
});

it("answers any mutation of a file with a sound result or a SolverError", async () => {
  const samples = [
    COORDINATE,
    COORDINATE.replace(/.*\n/, ""),
    market("coordinate real symmetric", "3 3 3\n1 2 -1\n2 2 5\n3 2 2"),
    market("array real skew-symmetric", "3 3\n1\n2\n3"),
    market("array real general", "3 1\n1\n2\n3"),
    "1 2\n3 4\n5 6\n",
    boeing({ body: BODY }),
    TOUCHING,
    SPARSE_LOADS,
  ];
  const insertions = [..."0139 \n\r-+.,%()EDP\0\xff", "", "99999", "2147483648", "9007199254740991", "e999"];
  const edit = fc.tuple(fc.noBias(fc.nat()), fc.constantFrom(0, 0, 1, 1, 3, 999), fc.constantFrom(...insertions));
  const outcomes = { read: 0, refused: 0 };
  const property = fc.asyncProperty(
    fc.constantFrom(...samples),
    fc.array(edit, { minLength: 1, maxLength: 3 }),
    async (text, edits) => {
      for (const [place, removed, inserted] of edits) {
        const at = place % (text.length + 1);
        text = text.slice(0, at) + inserted + text.slice(at + removed);
      }
      const bytes = Buffer.from(text, "latin1");
      const readings = [
        readMatrix(bytes, "file").then(({ matrix, rhs = [] }) => [matrix.values, ...rhs]),
        readVectors(bytes, 3, "file"),
      ];
      for (const outcome of await Promise.allSettled(readings)) {
        if (outcome.status === "fulfilled") {
          expect(outcome.value.every((values) => values.every(Number.isFinite))).toBe(true);
          outcomes.read++;
        } else {
          expect(outcome.reason).toBeInstanceOf(SolverError);
          expect(outcome.reason.message).toMatch(/^file, line \d+: /);
          outcomes.refused++;
        }
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 20_000 });
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(2000);
});

describePublic("public matrices", (manifest) => {
  const load = (file) => readMatrix(readFileSync(dataPath(file)), file);
  const real = manifest.filter(({ kind, header }) => kind === "matrix" && !/pattern|complex/.test(header));

  it.each(real)(
    "$file has the manifest's size, nonzeros and symmetry",
    async ({ file, n, nnz, symmetric, asymmetry }) => {
      const { size, rowStarts, columns, values } = (await load(file)).matrix;
      const entries = new Map();
      for (let i = 0; i < size; i++)
        for (let e = rowStarts[i]; e < rowStarts[i + 1]; e++) entries.set(i * size + columns[e], values[e]);
      let [largest, gap] = [0, 0];
      for (const [key, value] of entries) {
        largest = Math.max(largest, Math.abs(value));
        gap = Math.max(gap, Math.abs(value - (entries.get((key % size) * size + Math.floor(key / size)) ?? 0)));
      }
      expect([size, values.filter((value) => value !== 0).length, gap <= 1e-12 * largest]).toEqual([n, nnz, symmetric]);
      expect(gap / largest).toBeCloseTo(asymmetry, 2);
    },
  );

  it("reads the same matrix from Rutherford-Boeing and Matrix Market", async () => {
    expect(await load("matrices/west0479.rb")).toEqual(await load("matrices/west0479.mtx"));
  });
});

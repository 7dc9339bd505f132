import { describe, expect, it } from "vitest";
import { readGmsh, readMatrix, readVectors, writeVtu } from "substruct/io";
import { referenceCell } from "../../bindings/mesh/reference-cells.js";
import { failureOf } from "../support/systems.js";
import { market } from "./matrix-samples.js";

describe("a CSV file", () => {
  const columns = async (text, size = 3) => (await readVectors(Buffer.from(text), size, "b.csv")).map((v) => [...v]);
  const TWO = [
    [0.5, 2, -3],
    [4, 0, 6],
  ];

  it.each([
    ["commas", "0.5,4\n2,0\n-3,6", TWO],
    ["commas, blanks and comments", "# a, b\n0.5, 4 # one; two\n2 ,0\n-3, 6,\n,,\n", TWO],
    ["a header", "fx,fy\r\n0.5,4\r\n2,0\r\n-3,6\r\n", TWO],
    ["a title and quotes", 'Loads of May\n\n"f, x","2nd"\n"0.5","4"\n2,0\n-3,6', TWO],
    ["semicolons and decimal commas", "sep=;\nfx;fy\n0,5;4\n2;0\n-3,0e0;6", TWO],
    ["semicolons and points", "0.5;4\n2;0\n-3;6", TWO],
    ["tabs and decimal commas", "0,5\t4\n2\t0\n-3\t6", TWO],
    ["decimal commas in quotes", '"0,5",4\n2,0\n-3,6', TWO],
    ["a data frame's row labels", ",0,1\n0,0.5,4\n1,2,0\n2,-3,6", TWO],
    ["numbered rows", "node,x,y\n1,0.5,4\n2,2,0\n3,-3,6", TWO],
    ["one column under a header", "load\n0.5\n2\n-3", [TWO[0]]],
    ["one column with decimal commas under a header", "load\n0,5\n2\n-3,0", [TWO[0]]],
    ["one row", "0.5,2,-3", [TWO[0]]],
    [
      "two whole columns under a header",
      "x,y\n0,5\n1,0\n2,0",
      [
        [0, 1, 2],
        [5, 0, 0],
      ],
    ],
    [
      "three whole columns",
      "3,1,2\n1,1,1\n3,1,3",
      [
        [3, 1, 3],
        [1, 1, 1],
        [2, 1, 3],
      ],
    ],
  ])("is read with %s", async (_, text, expected) => {
    expect(await columns(text)).toEqual(expected);
  });

  it.each([
    [/line 1: commas are ambiguous.*header row/, "0,5\n1,0\n2,0"],
    [/line 2: .*field 2 is empty/, "1.,2,3\n1,,3\n1,2,3"],
    [/line 2: .*field 1 is empty/, "1.,2\n,3\n1,2"],
    [/line 1: .*field 1 is empty/, ",2.5\n1,3\n1,2"],
    [/line 2: expected as many numbers/, "1.,2\n1\n1,2"],
    [/line 2: .*thousands/, "0,5;1\n1.234;2\n3;4"],
    [/thousands/, "1,234\t1\n2\t2\n3\t4"],
    [/line 3: .*number the rows/, "id,x\n1,1\n3,1\n2,1"],
    [/line 1: expected a number, but found "NaN"/, "NaN\n1\n2\n3"],
    [/line 3: expected a number/, "x\n1\nnone\n3"],
    [/line 2: expected a number, but found "NA"/, "x,y\nNA,1\n2,2\n3,3"],
  ])("is refused with %s", async (message, text) => {
    expect((await failureOf(columns(text))).message).toMatch(message);
  });
});

describe("a matrix file", () => {
  const product = async (text) => [...(await readMatrix(Buffer.from(text))).matrix.multiply(Float64Array.of(1, 10))];

  it("may write its indices as floating-point numbers, if they keep their digits", async () => {
    expect(await product(market("coordinate real general", "2.0 2.0 2.0\n1.0e+00 2.0e+00 3\n2. 1 4"))).toEqual([30, 4]);
    await expect(product(market("coordinate real general", "2 2 1\n1.5 1 3"))).rejects.toThrow(/a row index/);
    await expect(product(market("coordinate real general", "20000 20000 1\n1.234e+04 1 3"))).rejects.toThrow(
      /all its digits/,
    );
  });

  it.each([
    ["(1X,8I1) (1X,8I1) (2X,1P,3E8.1)", " 134\n 122\n  -2.0E+00-1.0E+00-3.0E+00"],
    ["(8(I1,1X)) (3(1X,I1)) (1P,1X,3(E8.1))", "1 3 4\n 1 2 2\n -2.0E+00-1.0E+00-3.0E+00"],
  ])("may skip columns with %s", async (formats, body) => {
    expect(await product(`title\n3 1 1 1 0\nRSA 2 2 3 0\n${formats}\n${body}\n`)).toEqual([-12, -31]);
  });
});

describe("a Gmsh file", () => {
  const read = (...sections) =>
    readGmsh(Buffer.from(["$MeshFormat\n4.1 0 8\n$EndMeshFormat", ...sections].join("\n")), "m");
  const nodes = (tags, points) =>
    `$Nodes\n1 ${tags.length} 1 9\n2 1 0 ${tags.length}\n${[...tags, ...points].join("\n")}\n$EndNodes`;
  const cell = (dimension, type, tags) => `$Elements\n1 1 1 1\n${dimension} 1 ${type} 1\n1 ${tags}\n$EndElements`;
  const entities = (volumes) =>
    `$Entities\n0 0 1 ${volumes.length}\n${[1, ...volumes].map((tag) => `${tag} 0 0 0 1 1 1 0 0\n`).join("")}$EndEntities`;
  const [FIRST, SECOND] = [nodes([1, 2, 3], ["0 0 0", "1 0 0", "0 1 0"]), nodes([9], ["0 0 1"])];

  it("may have several sections of nodes and elements, where a repeated cell counts once", async () => {
    const mesh = await read(FIRST, cell(2, 2, "1 2 3"), SECOND, cell(2, 2, "1 2 9"), cell(2, 2, "1 2 3"));
    expect([[...mesh.points], [...mesh.blocks[0].nodes]]).toEqual([
      [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1],
      [0, 1, 2, 0, 1, 3],
    ]);
  });

  it("gets a warning for each volume without cells", async () => {
    const warningOf = async (volumes, saved) => (await read(entities(volumes), FIRST, SECOND, saved)).warnings?.[0];
    expect(await warningOf([1], cell(2, 2, "1 2 3"))).toEqual({
      code: "cellsNotSaved",
      message: expect.stringMatching(/^m: .*volume whose cells were not saved.*Physical Volume/),
    });
    expect((await warningOf([1, 7], cell(3, 4, "1 2 3 9"))).message).toMatch(/\(Volume 7\), so it is left out/);
    expect(await warningOf([1], cell(3, 4, "1 2 3 9"))).toBeUndefined();
    expect(await warningOf([], cell(2, 2, "1 2 3"))).toBeUndefined();
  });
});

it.each([
  ["wedge", -1],
  ["wedge15", -1],
  ["wedge18", 1],
])("writes a %s of either orientation with the sign %i of VTK 9.1", (type, sign) => {
  const reference = referenceCell(type).nodes;
  for (const height of [1, -1]) {
    const points = reference.map(([x, y, z]) => [x, y, height * z]);
    const mesh = {
      points: Float64Array.from(points.flat()),
      blocks: [{ type, nodes: Int32Array.from(points.keys()) }],
      groups: [],
    };
    const encoded = /Name="connectivity"[^>]*>([^<]*)</.exec(Buffer.concat(writeVtu(mesh)).toString())![1];
    const written = new Int32Array(Uint8Array.from(Buffer.from(encoded, "base64").subarray(8)).buffer);
    // Swapping x and y mirrors the reference cell, with every node in its place.
    expect([...written].map((node) => points[node])).toEqual(
      points.map(([x, y, z]) => (height === sign ? [x, y, z] : [y, x, z])),
    );
  }
});

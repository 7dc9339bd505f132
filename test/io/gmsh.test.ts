import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { plainBytes } from "../../bindings/io/bytes.js";
import { readGmsh } from "substruct/io";
import { cellCount } from "../../bindings/mesh/mesh.js";
import { referenceCell } from "../../bindings/mesh/reference-cells.js";
import { dataPath, describePublic } from "./public-data.js";

// A unit square with gaps in its tags, an unused node, and a triangle that is in two groups.
const SQUARE = `$MeshFormat
2.2 0 8
$EndMeshFormat
$Notes
anything, even $Nodes
$EndNotes
$PhysicalNames
2
1 7 "côté gauche"
2 1 "plate"
$EndPhysicalNames
$Nodes
5
10 0 0 0
20 1.0D+00 0 0
30 +1 1. 0
4000000000 0 .1e1 0
5 -.5 2 0
$EndNodes
$Elements
4
1 1 2 7 1 10 4000000000
2 2 4 1 1 1 -2 10 20 30
3 2 2 1 1 10 30 4000000000
4 2 2 2 1 30 20 10
$EndElements
`;

const read = (text: string) => readGmsh(Buffer.from(text), "square.msh");
const sample = (name: string) => readFileSync(new URL(`meshes/${name}.msh`, import.meta.url));

describe("readGmsh", () => {
  it.each(["brick22", "brick22-binary", "brick40", "brick41", "brick41-binary"])(
    "reads %s, with its nodes in VTK's order",
    async (name) => {
      const { points, blocks, groups } = await readGmsh(sample(name));
      const b = blocks.findIndex(({ type }) => type === "hexahedron27");
      expect(blocks[b].nodes).toHaveLength(27);
      const at = (a) => [...points.subarray(3 * blocks[b].nodes[a], 3 * blocks[b].nodes[a] + 3)];
      referenceCell("hexahedron27").nodes.forEach(([r, s, t], a) => {
        const exact = at(0).map((x, i) => x + r * (at(1)[i] - x) + s * (at(3)[i] - x) + t * (at(4)[i] - x));
        expect(at(a)).toEqual(exact.map((x) => expect.closeTo(x, 9)));
      });
      const solids = Object.fromEntries(groups.map(({ name, cells }) => [name, cells[b].length]));
      expect(solids).toEqual({ body: 1, again: 1, "the base": 0 });
    },
  );

  it("reads prisms of order 2, with their nodes in VTK's order", async () => {
    const { points, blocks } = await readGmsh(sample("prisms"));
    const { nodes } = blocks.find(({ type }) => type === "wedge18");
    const at = (a) => [...points.subarray(3 * nodes[a], 3 * nodes[a] + 3)];
    referenceCell("wedge18").nodes.forEach(([r, s, t], a) => {
      const exact = at(0).map((x, i) => x + r * (at(1)[i] - x) + s * (at(2)[i] - x) + t * (at(3)[i] - x));
      expect(at(a)).toEqual(exact.map((x) => expect.closeTo(x, 9)));
    });
  });

  it("renumbers nodes, and counts a repeated element once", async () => {
    const { points, blocks, groups } = await read(SQUARE);
    expect([...points]).toEqual([0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, -0.5, 2, 0]);
    expect(blocks.map(({ type, nodes }) => [type, ...nodes])).toEqual([
      ["line", 0, 3],
      ["triangle", 0, 1, 2, 0, 2, 3],
    ]);
    expect(groups.map((group) => ({ ...group, cells: group.cells.map((cells) => [...cells]) }))).toEqual([
      { dimension: 1, tag: 7, name: "côté gauche", cells: [[0], []] },
      { dimension: 2, tag: 1, name: "plate", cells: [[], [0, 1]] },
      { dimension: 2, tag: 2, cells: [[], [0]] },
    ]);
  });

  it.each([
    ["CRLF", Buffer.from(SQUARE.replaceAll("\n", "\r\n"))],
    ["a byte-order mark", Buffer.from(`\ufeff${SQUARE}`)],
    ["UTF-16", Buffer.from(`\ufeff${SQUARE}`, "utf16le")],
    ["big-endian UTF-16 without a mark", Buffer.from(SQUARE, "utf16le").swap16()],
    ["Latin-1", Buffer.from(SQUARE, "latin1")],
    ["gzip", gzipSync(SQUARE)],
    ["blank lines and no final newline", Buffer.from(SQUARE.replaceAll("\n", "\t\n\n").trimEnd())],
    ["upper case", Buffer.from(SQUARE.replace(/\$\w+/g, (word) => word.toUpperCase()))],
  ])("reads %s", async (_, bytes) => {
    expect(await readGmsh(bytes)).toEqual(await read(SQUARE));
  });

  it.each([
    ["-.5 2", "-0,5 2", "invalidFile", /square.msh, line 18: expected a coordinate.*decimal comma/],
    ["-.5 2", "nan 2", "invalidFile", /line 18: expected a coordinate, but found "nan"/],
    ["-.5 2 0", "-.5 2 0 0", "invalidFile", /line 18: expected the end of the line/],
    ["5 -.5", "10 -.5", "invalidFile", /10 is already defined/],
    ["30 20 10", "30 20 11", "invalidFile", /line 25: .*no node 11/],
    ["$Nodes\n5", "$Nodes\n2000000000", "invalidFile", /2000000000 nodes are promised/],
    ["$Elements\n4", "$Elements\n3", "invalidFile", /line 25: expected \$EndElements/],
    ["$MeshFormat", "solid", "invalidFile", /line 1: expected a Gmsh mesh/],
    ["4 2 2 2", "4 14 2 2", "unsupported", /pyramids of order 2/],
    ["2.2 0", "3.0 0", "unsupported", /format 3 /],
  ])("explains %j changed to %j", async (from, to, code, message) => {
    await expect(read(SQUARE.replace(from, to))).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  it("reads binary format 4.0, which Gmsh itself no longer writes", async () => {
    const ints = (...values: number[]) => Buffer.from(Int32Array.from(values).buffer);
    const sizes = (...values: number[]) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);
    const reals = (...values: number[]) => Buffer.from(Float64Array.from(values).buffer);
    const section = (name: string, ...parts: Buffer[]) => [
      Buffer.from(`$${name}\n`),
      ...parts,
      Buffer.from(`\n$End${name}\n`),
    ];
    const nodes = [ints(4), reals(0, 0, 0), ints(5), reals(2, 0, 0), ints(6), reals(0, 3, 0)];
    const file = [
      section("MeshFormat", Buffer.from("4 1 8\n"), ints(1)),
      section("Entities", sizes(0, 0, 1, 0), ints(9), reals(0, 0, 0, 2, 3, 0), sizes(1), ints(7), sizes(0)),
      section("Nodes", sizes(1, 3), ints(9, 2, 0), sizes(3), ...nodes),
      section("Elements", sizes(1, 1), ints(9, 2, 2), sizes(1), ints(1, 5, 6, 4)),
    ];
    expect(await readGmsh(Buffer.concat(file.flat()))).toEqual({
      points: Float64Array.of(0, 0, 0, 2, 0, 0, 0, 3, 0),
      blocks: [{ type: "triangle", nodes: Int32Array.of(1, 2, 0) }],
      groups: [{ dimension: 2, tag: 7, cells: [Int32Array.of(0)] }],
    });
  });

  it("refuses a file cut anywhere", async () => {
    for (const whole of [Buffer.from(SQUARE.trimEnd()), gzipSync(SQUARE)]) {
      for (let length = 0; length < whole.length; length++) {
        await expect(readGmsh(whole.subarray(0, length))).rejects.toMatchObject({ code: "invalidFile" });
      }
    }
  });

  it("unpacks a gzip file that is too large to keep while it is measured", async () => {
    const zeros = gzipSync(Buffer.alloc(2 ** 24));
    const bytes = await plainBytes(
      Buffer.concat([gzipSync("first"), ...new Array(17).fill(zeros), gzipSync("last")]),
      "big.gz",
    );
    expect([bytes.length, Buffer.from([...bytes.subarray(0, 5), ...bytes.subarray(-4)]).toString()]).toEqual([
      17 * 2 ** 24 + 9,
      "firstlast",
    ]);
  });

  it("puts the edge nodes of second-order tetrahedra in VTK's order", async () => {
    const { points, blocks } = await readGmsh(readFileSync(new URL("../../examples/bracket.msh", import.meta.url)));
    const { nodes } = blocks.find(({ type }) => type === "tetra10")!;
    let worst = 0;
    for (let first = 0; first < nodes.length; first += 10) {
      ["01", "12", "02", "03", "13", "23"].forEach(([a, b], edge) => {
        for (let axis = 0; axis < 3; axis++) {
          const at = (node: number) => points[3 * nodes[first + node] + axis];
          worst = Math.max(worst, Math.abs(at(4 + edge) - (at(+a) + at(+b)) / 2));
        }
      });
    }
    expect(worst).toBeLessThan(1e-12);
  });
});

describePublic("public meshes", (manifest) => {
  const entries = manifest.filter(({ format }) => format === "gmsh");

  it.each(entries)("$file", async ({ file, nodes, elements, physical_groups }) => {
    const { points, blocks, groups } = await readGmsh(readFileSync(dataPath(file)), file);
    expect(points.length).toBe(3 * nodes);
    expect(Object.fromEntries(blocks.map((block) => [block.type, cellCount(block)]))).toEqual(elements);
    expect(
      groups.map(({ dimension, tag, name = null, cells }) => {
        return { dimension, tag, name, elements: cells.reduce((sum, { length }) => sum + length, 0) };
      }),
    ).toEqual(physical_groups);
  });
});

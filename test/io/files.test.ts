import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { readGmsh, writeVtu } from "substruct/io";
import { referenceCell } from "../../bindings/mesh/reference-cells.js";
import { failureOf } from "../support/systems.js";

const sample = (name) => readFileSync(`test/io/meshes/${name}.msh`);
const text = sample("brick41").toString();

it.each(["brick22", "brick22-binary", "brick41", "brick41-binary"])(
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

it.each([
  ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
  ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
  ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
  ["gzip", gzipSync(text)],
  ["an unknown section", Buffer.from(text.replace("$Nodes", "$Notes\nany thing\n$EndNotes\n$Nodes"))],
])("reads the same mesh with %s", async (_, bytes) => {
  expect(await readGmsh(bytes)).toEqual(await readGmsh(sample("brick41")));
});

it.each([
  ["invalidFile", "an empty file", ""],
  ["invalidFile", "a cut file", text.slice(0, -60)],
  ["invalidFile", "an absurd count", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n2000000000\n$EndNodes\n"],
  ["unsupported", "a later format", text.replace("4.1", "5")],
])("answers %s to %s, and names the file", async (code, _, content) => {
  expect(await failureOf(readGmsh(Buffer.from(content), "part.msh"))).toMatchObject({
    code,
    message: expect.stringContaining("part.msh"),
  });
});

it("writes VTU with every bit of a field, and its name as text", async () => {
  const mesh = await readGmsh(sample("brick41"));
  const values = Float64Array.from({ length: 27 }, (_, i) => Math.PI / (i + 1));
  const file = Buffer.concat(writeVtu(mesh, [{ name: '<b>&"', components: 1, values }])).toString();
  const encoded = /Name="&#60;b&#62;&#38;&#34;" format="binary">([^<]*)</.exec(file)[1];
  expect(new Float64Array(Uint8Array.from(Buffer.from(encoded, "base64")).buffer, 8)).toEqual(values);
  expect(file).toContain('NumberOfPoints="27" NumberOfCells="1"');
});

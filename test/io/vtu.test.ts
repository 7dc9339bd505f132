import { expect, it } from "vitest";
import { type Mesh, writeVtu } from "../../bindings/io/index.js";

const mesh: Mesh = {
  points: Float64Array.of(0, 0, 0, 1 / 3, 0, 0, 1, 1, 0, 0, 1, 0, 2, 2, 0),
  blocks: [
    { type: "line", nodes: Int32Array.of(0, 1) },
    { type: "quad", nodes: Int32Array.of(0, 1, 2, 3) },
    { type: "triangle", nodes: Int32Array.of(1, 4, 2) },
  ],
  groups: [],
};

function payload(xml: string, name: string): ArrayBuffer {
  const bytes = Buffer.from(new RegExp(`Name="${name}"[^>]*>([^<]*)<`).exec(xml)![1], "base64");
  expect(Number(bytes.readBigUInt64LE())).toBe(bytes.length - 8);
  return Uint8Array.from(bytes.subarray(8)).buffer;
}

it("writes the domain's cells and every bit of the values, under escaped names", () => {
  const values = Float64Array.of(Math.PI, 1e-300, 3, 4, 5, 6, 7, 8, 9, 10);
  const xml = Buffer.concat(writeVtu(mesh, [{ name: '<"u">', components: 2, values }])).toString();
  expect(xml).toContain('NumberOfPoints="5" NumberOfCells="2"');
  expect(new Float64Array(payload(xml, "Points"))).toEqual(mesh.points);
  expect([...new Int32Array(payload(xml, "connectivity"))]).toEqual([0, 1, 2, 3, 1, 4, 2]);
  expect([...new Int32Array(payload(xml, "offsets"))]).toEqual([4, 7]);
  expect([...new Uint8Array(payload(xml, "types"))]).toEqual([9, 5]);
  const field = new Float64Array(payload(xml, "&#60;&#34;u&#34;&#62;"));
  expect([...field]).toEqual([Math.PI, 1e-300, 0, 3, 4, 0, 5, 6, 0, 7, 8, 0, 9, 10, 0]);
});

it("refuses a field of the wrong length", () => {
  expect(() => writeVtu(mesh, [{ name: "u", components: 1, values: new Float64Array(4) }])).toThrow(/5 are expected/);
});

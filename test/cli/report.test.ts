import { existsSync, readFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import { boxMesh } from "substruct/fem";
import { expect, it } from "vitest";
import { cellParts, surfaceOf } from "../../bindings/io/report/surface.js";
import { referenceCell } from "../../bindings/mesh/reference-cells.js";
import { solve } from "../../bindings/runtime/solve.js";
import { buildModel } from "../../bindings/studies/models.js";
import { command, reportOf, scratch } from "./command.js";

function areaOf({ points }, { triangles }) {
  let area = 0;
  for (let t = 0; t < triangles.length; t += 3) {
    const [a, b, c] = [0, 1, 2].map((k) => points.subarray(3 * triangles[t + k]));
    const [u, v] = [b, c].map((corner) => [0, 1, 2].map((i) => corner[i] - a[i]));
    area += Math.hypot(...u.map((_, i) => u[i] * v[(i + 1) % 3] - v[i] * u[(i + 1) % 3])) / 2;
  }
  return area;
}

/** The colours of the opaque pixels of each picture, decoded by Node's own zlib. */
function picturesOf(page) {
  return [...page.matchAll(/base64,([^"]+)/g)].map(([, text]) => {
    const file = Buffer.from(text, "base64");
    const stride = 4 * file.readUInt32BE(16) + 1;
    const rows = inflateSync(file.subarray(41, 41 + file.readUInt32BE(33)));
    const colours = [];
    for (let at = 0; at < rows.length; at++) {
      if (at % stride > 4) rows[at] += rows[at - 4];
      if (at % stride > 0 && (at % stride) % 4 === 0 && rows[at] === 255) colours.push(rows.readUIntBE(at - 3, 3));
    }
    return colours;
  });
}

it.each(["tetra", "tetra10", "hexahedron", "hexahedron20", "hexahedron27"])(
  "draws a %s as a closed surface",
  (type) => {
    const { nodes } = referenceCell(type);
    const mesh = { points: Float64Array.from(nodes.flat()), blocks: [{ type, nodes: Int32Array.from(nodes.keys()) }] };
    const surface = surfaceOf(mesh);
    expect(areaOf(mesh, surface)).toBeCloseTo(type.startsWith("tetra") ? 1.5 + Math.sqrt(0.75) : 6, 12);
    const uses = {};
    surface.triangles.forEach((a, k, all) => {
      const edge = [a, all[k % 3 === 2 ? k - 2 : k + 1]].sort();
      uses[edge] = (uses[edge] ?? 0) + 1;
    });
    expect(new Set(Object.values(uses))).toEqual(new Set([2]));
  },
);

it.each(["bddc", "schwarz"])("is told the subdomains of %s", async (method) => {
  const { mesh, system, rhs, freeUnknowns } = await buildModel("elasticity3d", 6);
  let subdomains;
  await solve(system, rhs, { method, subdomains: 8, onPartition: (given) => (subdomains = given) });
  expect([subdomains.length, new Set(subdomains.flatMap((unknowns) => [...unknowns])).size]).toEqual([8, freeUnknowns]);
  expect(areaOf(mesh, surfaceOf(boxMesh(3, 6)))).toBeCloseTo(6, 10);
  // Eight cubes of half the side have twice the surface.
  if (method === "bddc") expect(areaOf(mesh, surfaceOf(mesh, cellParts(mesh, subdomains, 3)))).toBeCloseTo(12, 10);
});

it("writes one page for a mesh, with names as text", async () => {
  const name = '<b>&"';
  const path = scratch({ "a&b.msh": readFileSync("examples/bracket.msh", "utf8").replace('"bolts"', `"${name}"`) });
  const flags = ["--fix", name, "--report", path("out.html")];
  const { iterations, compliance } = await reportOf("solve --physics poisson --load 1 --method bddc", [
    path("a&b.msh"),
    ...flags,
  ]);
  const page = readFileSync(path("out.html"), "utf8");
  for (const text of [
    "a&#38;b.msh",
    "&#60;b&#62;&#38;&#34;",
    String(Number(compliance.toPrecision(9))),
    "--tolerance",
    "factor",
  ])
    expect(page).toContain(text);
  expect(page).not.toMatch(/<b>|<script|href=|src="(?!data:)/);
  expect(/<polyline points="([^"]+)/.exec(page)[1].split(" ")).toHaveLength(iterations + 1);
  const [model, solution, parts] = picturesOf(page);
  expect([model.length > 1e5, solution.length, parts.length]).toEqual([true, model.length, model.length]);
  const isRed = (colour) => colour >> 16 > 2 * ((colour >> 8) & 255) && colour >> 16 > 2 * (colour & 255);
  expect([model.some(isRed), solution.some(isRed)]).toEqual([false, true]);
});

it("draws the supports but no subdomains for unknowns on edges", async () => {
  const path = scratch();
  const line = "solve examples/bracket.msh --physics maxwell --fix bolts --load 0,1,1 --method bddc --subdomains 4";
  await reportOf(`${line} --report`, [path("out.html")]);
  const page = readFileSync(path("out.html"), "utf8");
  // The mesh, the field and its curl.
  expect([picturesOf(page).length, page.includes("Blue is held")]).toEqual([3, true]);
});

it("shows what was asked, marks the load, and names its files", async () => {
  const path = scratch();
  const flags = "--physics elasticity --young 70 --fix x:min --fix y:min=y --traction x:max=3,0,0 --report";
  const { stdout } = await command(`solve examples/tuning-fork.inp ${flags}`, [path("out.html")]);
  expect(stdout).toMatch(/displacement +up to.*vonMises +from.*reaction +-1380, .* on x:min.*report +\S+out.html/s);
  const page = readFileSync(path("out.html"), "utf8");
  for (const text of ["modulus 70,", "y:min: along y", "x:max: (3, 0, 0)"]) expect(page).toContain(text);
  expect(picturesOf(page)[0].some((colour) => colour >> 16 > 10 * (colour & 255))).toBe(true);
});

it("has a help page for each command, and no flag without one", async () => {
  const overview = (await command("--help")).stdout;
  const names = [.../Commands\n(.*?)\n\n/s.exec(overview)[1].matchAll(/^ +(\w+)/gm)].map(([, name]) => name);
  const pages = await Promise.all(names.map(async (name) => (await command(`${name} --help`)).stdout));
  pages.forEach((page, k) => expect(page).toContain(`Examples\n  substruct ${names[k]}`));
  const options = readFileSync("bindings/cli/arguments.ts", "utf8").matchAll(/([\w-]+)"?: (VALUE|REPEATED|SWITCH),/g);
  expect([...options].filter(([, flag]) => !(overview + pages).includes(`--${flag}`)).map(([, flag]) => flag)).toEqual(
    [],
  );
});

it("draws the pattern of a matrix", async () => {
  const path = scratch({ "A.mtx": "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 2\n1 2 1\n2 2 2\n" });
  await reportOf("solve", [path("A.mtx"), "--report", path("out.html")]);
  const [pixels] = picturesOf(readFileSync(path("out.html"), "utf8"));
  expect(pixels.map((colour) => colour === pixels[0])).toEqual([true, true, false, true]);
});

it("refuses a bad name or place before it solves", async () => {
  const path = scratch();
  for (const [name, message] of [
    ["out.pdf", "must end in .html"],
    ["none/out.html", "no such file"],
  ]) {
    const { status, stderr } = await command("model poisson2d --cells 4 --report", [path(name)]);
    expect([status, stderr, existsSync(path(name))]).toEqual([2, expect.stringContaining(message), false]);
  }
});

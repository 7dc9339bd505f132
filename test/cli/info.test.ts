import { expect, it } from "vitest";
import { STRIP } from "../io/decks.js";
import { dataPath, describePublic } from "../io/public-data.js";
import { command, reportOf, scratch } from "./command.js";

it("describes a mesh, and finds each bad cell", async () => {
  const flat = `${STRIP}*ELEMENT, TYPE=CPS3\n3, 1, 2, 3\n4, 1, 2, 4\n5, 6, 5, 4\n`;
  const path = scratch({ "strip.inp": STRIP, "flat.inp": flat });
  const info = await reportOf("info", [path("strip.inp")]);
  expect(info).toMatchObject({ dimension: 2, nodes: 7, unusedNodes: 1, cells: { quad: 2, line: 1 }, badCells: [] });
  expect(info.measure).toBeCloseTo(2, 12);
  expect((await reportOf("info", [path("flat.inp")])).badCells).toEqual([
    { type: "triangle", cell: 0, at: [0, 0, 0] },
    { type: "triangle", cell: 2, at: [2, 1, 0] },
  ]);
  expect((await command("info", [path("flat.inp")])).stdout).toMatch(/"end": 1 cell .*triangle 2, at \(2, 1, 0\)/s);
});

it.each([
  ["symmetric", (30 * 31) / 2, (30 * 31) / 2],
  ["general", 30 * 30, 30 * 30],
])("counts the factor of a dense %s matrix", async (kind, entries, factorNonzeros) => {
  const values = Array.from({ length: entries }, (_, k) => k + 1).join("\n");
  const path = scratch({ "A.mtx": `%%MatrixMarket matrix array real ${kind}\n30 30\n${values}\n` });
  const info = await reportOf("info", [path("A.mtx")]);
  expect(info).toMatchObject({ unknowns: 30, nonzeros: 900, symmetric: kind === "symmetric", factorNonzeros });
  expect(info.factorBytes).toBeGreaterThanOrEqual(8 * factorNonzeros);
});

it.each([
  [/--threads does not apply/, "info examples/bracket.msh --threads 2"],
  [/expected a mesh or a matrix/, "info examples/bracket.json"],
])("says %s", async (message, line) => {
  expect(await command(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

describePublic("public meshes", (manifest) => {
  it.each(manifest.filter(({ kind }) => kind === "mesh"))("$file is measured and solved", async (entry) => {
    const path = dataPath(entry.file);
    const info = await reportOf("info", [path]);
    expect(info).toMatchObject({ nodes: entry.nodes, cells: entry.elements, badCells: [] });
    if (entry.measure !== null) expect(info.measure / entry.measure).toBeCloseTo(1, 6);
    const solve = "solve --physics poisson --fix boundary --load 1";
    if (entry.file.includes("surfacesphere")) expect((await command(solve, [path])).stderr).toMatch(/closed surface/);
    else expect((await reportOf(solve, [path])).residual).toBeLessThan(1e-8);
  });
});

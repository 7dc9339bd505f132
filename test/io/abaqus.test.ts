import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SolverError } from "substruct";
import { readMesh } from "substruct/io";
import { faceOf } from "../../bindings/io/abaqus/element-types.js";
import { checkMesh, groupCells, groupNodes } from "../../bindings/mesh/groups.js";
import { referenceCell } from "../../bindings/mesh/reference-cells.js";
import { failureOf } from "../support/systems.js";
import { CUBES, STRIP } from "./decks.js";

const read = (text) => readMesh(Buffer.from(text), "deck.inp");
const positions = (mesh, group) =>
  [...groupNodes(mesh, group)].map((node) =>
    [...mesh.points.subarray(3 * node, 3 * node + 3)].map(Math.round).join(" "),
  );

describe("an Abaqus deck", () => {
  it("places instances, and finds sets through them", async () => {
    const mesh = await read(CUBES);
    expect(mesh.points.length).toBe(48);
    expect(positions(mesh, "Tips").sort()).toEqual(["-1 1 1", "-1 2 1", "0 0 1"]);
    expect(positions(mesh, "Top").sort()).toEqual(["-1 1 1", "-1 2 1", "0 1 1", "0 2 1"]);
    expect(positions(mesh, "A.Base")).toEqual(["0 0 0", "1 0 0", "1 1 0", "0 1 0"]);
    expect(groupNodes(mesh, "Bases").size).toBe(8);
    expect(groupCells(mesh, "B.Côté, one")).toEqual([
      { type: "hexahedron", nodes: Int32Array.of(8, 9, 10, 11, 12, 13, 14, 15) },
    ]);
  });

  it("means the nodes by a name that elements have too", async () => {
    expect(positions(await read(STRIP), "left")).toEqual(["0 0 0", "0 1 0"]);
  });

  it.each([
    ["CRLF and a mark", Buffer.from(`\ufeff${CUBES.replaceAll("\n", "\r\n")}`)],
    ["UTF-16", Buffer.from(CUBES, "utf16le")],
    ["gzip", gzipSync(CUBES)],
    ["tabs, blank lines and no last break", Buffer.from(CUBES.replaceAll("\n ", " \n\n\t").trimEnd())],
    ["capitals", Buffer.from(CUBES.replace(/^\*[^,\n]*|\w+=/gm, (word) => word.toUpperCase()))],
  ])("is the same with %s", async (_, bytes) => {
    expect({ ...(await readMesh(bytes)), warnings: [] }).toEqual({ ...(await read(CUBES)), warnings: [] });
  });

  it.each(["triangle6", "quad8", "tetra10", "wedge15", "hexahedron20", "pyramid"])(
    "labels each side of a %s",
    (type) => {
      const listed = (nodes) => [...nodes].sort((a, b) => a - b).join();
      const { sides } = referenceCell(type);
      expect(sides.map((_, k) => listed(faceOf(type, `S${k + 1}`).nodes)).sort()).toEqual(
        sides.map(({ nodes }) => listed(nodes)).sort(),
      );
    },
  );

  it.each([
    ["3, +1, 1, 0", "3, 1,0, 1,0, 0,0", "invalidFile", /line 8: .*decimal comma/],
    ["11, 12, 13, 14", "11, 12, 13, 14\n7, 1, 2", "invalidFile", /line 19: .*7 is already defined/],
    ["11, 12, 13, 14", "11, 12, 13, 15", "invalidFile", /line 18: .*no node 15/],
    ["11, 12, 13, 14", "11, 12, 13", "invalidFile", /line 18: expected a node/],
    ["C3D8R", "CAX4", "unsupported", /line 15: .*"CAX4"/],
    ["*Nset, nset=Base, generate", "*Include, input=more.inp", "unsupported", /line 19: .*INCLUDE/],
    ["part=CUBE", "part=Ball", "invalidFile", /line 27: .*"Ball"/],
    ["0, 0, 2, 90", "0, 0, 0, 90", "invalidFile", /two different points/],
    ["A.11", "C.11", "invalidFile", /line 34: .*"C"/],
    [
      "*Surface",
      `${"*Nset, nset=Tips\nTips, Tips, Tips\n".repeat(40)}*Surface`,
      "invalidFile",
      /far more than the file/,
    ],
  ])("is refused once %j is damaged", async (from, to, code, message) => {
    const error = await failureOf(read(CUBES.replace(from, to)));
    expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
  });
});

it("answers any mutation of a mesh file with a sound mesh or a SolverError", async () => {
  const gmsh = ["brick22", "brick22-binary", "brick40", "brick41", "brick41-binary"].map((name) =>
    readFileSync(new URL(`meshes/${name}.msh`, import.meta.url), "latin1"),
  );
  const insertions = [...'019 \n-.,*$="\0\xff', "", "99999", "2147483648", "9007199254740991", "e999"];
  const edit = fc.tuple(fc.noBias(fc.nat()), fc.constantFrom(0, 0, 1, 1, 3, 40), fc.constantFrom(...insertions));
  const outcomes = { read: 0, refused: 0 };
  const files = fc.oneof(fc.constantFrom(CUBES, STRIP), fc.constantFrom(...gmsh));
  const property = fc.asyncProperty(files, fc.array(edit, { minLength: 1, maxLength: 2 }), async (text, edits) => {
    for (const [place, removed, inserted] of edits) {
      const at = place % (text.length + 1);
      text = text.slice(0, at) + inserted + text.slice(at + removed);
    }
    const outcome = await readMesh(Buffer.from(text, "latin1"), "file").catch((error) => error);
    if (outcome instanceof Error) {
      expect(outcome).toBeInstanceOf(SolverError);
      expect(outcome.message).toMatch(/^file[,:] /);
    } else if (outcome.blocks.some(({ type }) => type !== "vertex")) checkMesh(outcome);
    outcomes[outcome instanceof Error ? "refused" : "read"]++;
  });
  await fc.assert(property, { seed: 1, numRuns: 5000 });
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(500);
});

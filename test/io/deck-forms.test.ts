import { readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { readMesh } from "substruct/io";
import { readBlocks } from "../../bindings/io/abaqus/blocks.js";
import { buildDeck } from "../../bindings/io/abaqus/deck.js";
import { describePlace, scanFile } from "../../bindings/io/scanner.js";
import { groupCells, groupNodes } from "../../bindings/mesh/groups.js";
import { referenceCell } from "../../bindings/mesh/reference-cells.js";
import { reportOf } from "../cli/command.js";
import { failureOf } from "../support/systems.js";
import { CUBES, STRIP } from "./decks.js";
import { dataPath, describePublic } from "./public-data.js";

const read = (text, files = {}) =>
  readMesh(Buffer.from(text), "jobs/deck.inp", { include: (path) => files[path] && Buffer.from(files[path]) });
const messageOf = async (text, files?) => (await failureOf(read(text, files))).message;
const warningsOf = async (text) => ((await read(text)).warnings ?? []).map(({ code, message }) => `${code} ${message}`);
const nodesOf = (mesh, group) => [...groupNodes(mesh, group)].sort((a, b) => a - b);
const cellsOf = (mesh, group) => groupCells(mesh, group).map(({ type, nodes }) => [type, ...nodes]);
const numbers = (from, to) => Array.from({ length: to - from + 1 }, (_, k) => from + k).join(",");
const nodeLines = (points) => `*NODE\n${points.map((point, a) => [a + 1, ...point]).join("\n")}\n`;
const BRICK = nodeLines(referenceCell("hexahedron27").nodes);
const [NODES, REST] = STRIP.split(/(?=\*ELEMENT, TYPE=CPS4, ELSET=left)/);

describe("the same model", () => {
  it.each([
    [
      "abbreviations",
      STRIP.replace("GENERATE", "gen").replaceAll("*ELEMENT, TYPE", "*Elem, ty").replace("*SURFACE", "*surf"),
    ],
    [
      "blanks inside words",
      STRIP.replace("*NODE", "* N ODE").replace("GENERATE", "GEN ERATE").replace("=CPS4", " = CPS 4"),
    ],
    ["names in another case", STRIP.replace("soft, S2", "SOFT, s2").replace("NSET=left", "NSET=LEFT")],
    ["a stray first line", `>** saved from a mail\n${STRIP}`],
    ["remarks", `# made by hand\n${STRIP.replaceAll("\n", " # one, two\n# 3, 4\n").replace("1, 4 #", "1, 4#")}`],
    ["nodes below the elements", REST + NODES],
    ["a node defined twice", STRIP.replace("5, 1, 1", "5, 9, 9, 9") + "*NODE\n5, 1, 1\n"],
    [
      "empty coordinates",
      STRIP.replace("1, 0, 0", "1,").replace("4, 0, 1", "4, , 1., , 0.").replace("5, 1, 1", "5, 1, 1,,,"),
    ],
    ["numbers with a point", STRIP.replace("1, 1, 2, 5, 4", "1., 1.0, 2, 5, 4").replace("1, 4\n", "1.0, 4.\n")],
    ["a comma before data that begins with a name", STRIP.replace("NAME=end", "NAME=end,")],
    ["a continued element", STRIP.replace("1, 1, 2, 5, 4", "1, 1, 2\n5,\n** between\n4")],
    ["zeros after an element's nodes", STRIP.replace("1, 1, 2, 5, 4", "1, 1, 2, 5, 4, 0, 0,")],
    ["a face listed twice", `${STRIP}2, S2\n*SURFACE, NAME=END\n2, S2\n`],
    ["output requests", `${STRIP}*STEP\n*STATIC\n*NODE PRINT, NSET=left\nU\n*EL FILE\nS\n*Output, field\n*END STEP\n`],
  ])("is read with %s", async (_, text) => {
    expect(await read(text)).toEqual(await read(STRIP));
  });
});

describe("an element", () => {
  it.each([
    ["with a comma", `1,${numbers(1, 15)},\n${numbers(16, 20)}`],
    ["without a comma", `1,${numbers(1, 15)}\n${numbers(16, 20)}`],
    ["in three lines", `1,${numbers(1, 8)}\n${numbers(9, 16)}\n${numbers(17, 20)}`],
    ["with surplus nodes", `1,${numbers(1, 15)},\n${numbers(16, 22)}`],
  ])("of 20 nodes goes on %s", async (_, lines) => {
    const { blocks } = await read(`${BRICK}*ELEMENT,TYPE=C3D20\n${lines}\n${lines.replace("1", "2")}\n`);
    expect(blocks[0].nodes.map((node) => node + 1).join()).toBe(`${numbers(1, 20)},${numbers(1, 20)}`);
  });

  it("drops surplus nodes, also on a second line, and says so", async () => {
    const text = `${BRICK}*ELEMENT,TYPE=C3D8\n1,${numbers(1, 15)},\n${numbers(16, 20)}\n`;
    expect((await read(text)).blocks[0].nodes.length).toBe(8);
    expect(await warningsOf(text)).toEqual([expect.stringMatching(/^surplusNodes .*C3D8 has 8 nodes/)]);
  });

  it.each([
    ["C3D8", `1,${numbers(1, 7)}\n2,${numbers(1, 8)}`],
    ["C3D8", `1,${numbers(1, 7)},\n2,${numbers(1, 8)},`],
    ["C3D20", `1,${numbers(1, 15)}\n2,${numbers(1, 15)}\n${numbers(16, 20)}`],
  ])("of type %s that is short takes nothing from the next", async (type, lines) => {
    expect(await messageOf(`${BRICK}*ELEMENT,TYPE=${type}\n${lines}\n`)).toMatch(/line 30: .*element ends after/);
  });

  it("of 27 nodes has its centre first, and then the faces in order", async () => {
    const middles = ["0.5,0.5,0.5", "0.5,0.5,0", "0.5,0.5,1", "0.5,0,0.5", "1,0.5,0.5", "0.5,1,0.5", "0,0.5,0.5"];
    const { nodes } = referenceCell("hexahedron27");
    const mesh = await read(
      `${nodeLines([...nodes.slice(0, 20), ...middles.map((point) => [point])])}*ELEMENT,TYPE=C3D27\n1,${numbers(1, 27)}\n*SURFACE,NAME=top\n1,S2`,
    );
    expect([...mesh.blocks[0].nodes].map((node) => [...mesh.points.subarray(3 * node, 3 * node + 3)])).toEqual(nodes);
    expect(cellsOf(mesh, "top")).toEqual([["quad9", 4, 7, 6, 5, 15, 14, 13, 12, 22]]);
  });
});

describe("a set", () => {
  it("may be used above its definition", async () => {
    const mesh = await read(
      `*SURFACE, NAME=top\nlate, S3\n*NSET, NSET=both\nlater, 2\n${STRIP}*ELSET, ELSET=late\n1\n*NSET, NSET=later\ntips`,
    );
    expect([nodesOf(mesh, "top"), nodesOf(mesh, "both")]).toEqual([
      [3, 4],
      [1, 2, 5],
    ]);
  });

  it("takes the members that another has so far", async () => {
    expect(nodesOf(await read(`${STRIP}*NSET, NSET=copy\ncorner\n*NSET, NSET=corner\n2`), "copy")).toEqual([0]);
  });

  it("cannot be made of itself through another", async () => {
    expect(await messageOf(`${STRIP}*NSET, NSET=a\nb\n*NSET, NSET=b\na`)).toMatch(/a → b → a/);
  });

  it("may have a comma in quotes or a # in its name, and is found in any letter case", async () => {
    const mesh = await read(`${STRIP}*NSET, NSET="x, y"\n2\n*NSET, NSET=No#1\n3\n*NSET, NSET=Sum\n"x, y", no#1`);
    expect(nodesOf(mesh, "sUM")).toEqual([1, 2]);
  });

  it("may be a surface of nodes", async () => {
    expect(nodesOf(await read(`${STRIP}*SURFACE, TYPE=NODE, NAME=held\ntips, 1.\n1`), "held")).toEqual([0, 2, 5]);
  });

  it("counts a shell's edges from S3, or from E1", async () => {
    const labels = ["S1", "S2", "SPOS", "S3", "S6", "E1"];
    const mesh = await read(
      STRIP.replaceAll("CPS4", "S4R") + labels.map((label) => `*SURFACE, NAME=${label}\n1, ${label}\n`).join(""),
    );
    const whole = ["quad", 0, 1, 4, 3];
    expect(labels.flatMap((label) => cellsOf(mesh, label))).toEqual([
      whole,
      whole,
      whole,
      ["line", 0, 1],
      ["line", 3, 0],
      ["line", 0, 1],
    ]);
  });
});

describe("*INCLUDE", () => {
  it("nests, takes backslashes and gzip, and may stand among data lines", async () => {
    const [first, second] = NODES.replace("*NODE\n", "").split(/(?=^4,)/m);
    const files = {
      "mesh parts/all.inp": `*NODE\n*Include, Input=first.txt\n${second}*INCLUDE,INPUT=.\\mesh parts\\..\\rest.inp`,
      "mesh parts/first.txt": first,
      "rest.inp": gzipSync(REST),
    };
    expect(await read('*INCLUDE, INPUT="mesh parts\\all.inp"', files)).toEqual(await read(STRIP));
    expect(await read(`*NODE, INPUT=n.txt\n${REST}`, { "n.txt": first + second })).toEqual(await read(STRIP));
  });

  const chain = (length, times = 1) =>
    Object.fromEntries(
      Array.from({ length }, (_, k) => [k, k + 1 < length ? `*INCLUDE,INPUT=${k + 1}\n`.repeat(times) : "**"]),
    );

  it("goes 16 deep", async () => {
    expect(await read(`${STRIP}*INCLUDE,INPUT=0`, chain(16))).toEqual(await read(STRIP));
  });

  it.each([
    [/^jobs\/15, line 1: .*at most 16 deep/, chain(17)],
    [/far too many times/, chain(10, 10)],
    [
      /^jobs\/a\/b, line 2: .*cycle: deck.inp → 0 → a\/b → 0/,
      { 0: "*INCLUDE,INPUT=a/b", "a/b": "\n*INCLUDE,INPUT=../0" },
    ],
    [/^jobs\/deck.inp, line 1: .*"0" is not found/, {}],
    [/^jobs\/0, line 3: expected a coordinate, but found "x"/, { 0: "*NODE\n1, 0\n2, x" }],
  ])("is refused with %s", async (message, files) => {
    expect(await messageOf("*INCLUDE,INPUT=0", files)).toMatch(message);
  });
});

describe("a warning", () => {
  const SOLID = `${BRICK}*ELEMENT,TYPE=C3D8\n1,${numbers(1, 8)}\n`;

  it.each([
    [/^notApplied jobs\/deck.inp, line 31: \*TIE /, `${SOLID}*Tie, name=t\na, b`],
    [/^notApplied .*line 31 and 1 more: \*BOUNDARY /, `${SOLID}*BOUN\n1,1\n*BOUNDARY\n2,1`],
    [/^notApplied .*\*EQUATION /, `${SOLID}*EQUATION\n2\n1,1,1.,2,1,-1.`],
    [/^notApplied .*\*ELASTIC /, `${SOLID}*ELASTIC\n1,0.3`],
    [/^notApplied .*\*CLOAD /, `${SOLID}*STEP, NLGEOM=NO\n*CLOAD\n1,1,1.`],
    [/^notApplied .*NLGEOM/, `${SOLID}*STEP,\nNLGEOM`],
    [/^notApplied .*parameter OFFSET of \*ELEMENT/, SOLID.replace("C3D8", "C3D8,OFFSET=1")],
    [/^unknownKeyword .*\*GLUE /, `${SOLID}*Glue`],
    [/^elementChanged .*C3D8I .*C3D8\./, SOLID.replace("C3D8", "C3D8I")],
    [/^elementDropped .*B31/, `${SOLID}*ELEMENT,TYPE=B31\n2,1,2`],
    [/^elementDropped .*S4/, `${SOLID}*ELEMENT,TYPE=S4\n2,1,2,3,4`],
    [/^elementDropped .*SPRINGA/, `${SOLID}*ELEMENT,TYPE=SPRINGA,ELSET=s\n2,1,2`],
    [/^elementDropped .*T3D2/, `${SOLID}*ELEMENT,TYPE=T3D2\n2,1,9`],
    [/^planeStrain .*CPE4/, STRIP.replaceAll("CPS4", "CPE4")],
    [/^elementChanged .*CPE4/, STRIP.replace("CPS4", "CPE4")],
    [/^undefinedMember .*line 24/, `${STRIP}*NSET,NSET=corner\n99`],
    [/^surfaceSkipped .*"end"/, STRIP.replace("soft, S2", "soft")],
  ])("says %s", async (message, text) => {
    expect(await warningsOf(text)).toEqual([expect.stringMatching(message)]);
  });

  it("spares cells that only name the boundary, unless they have a section", async () => {
    const marked = `${SOLID}*ELEMENT,TYPE=M3D4,ELSET=skin\n2,1,2,3,4\n`;
    expect(await warningsOf(marked)).toEqual([]);
    expect((await warningsOf(`${marked}*MEMBRANE SECTION,ELSET=skin\n0.1`)).join()).toMatch(/elementDropped .*M3D4/);
  });
});

it("keeps a deck's blocks, numbers and sets for its own readers", () =>
  scanFile(Buffer.from(CUBES), "cubes.inp", async (scanner) => {
    const { blocks, model } = buildDeck(await readBlocks(scanner));
    const section = blocks.find(({ keyword }) => keyword === "SOLID SECTION")!;
    expect([describePlace(section.place), section.parameters(["MATERIAL"])]).toEqual([
      "cubes.inp, line 21",
      { values: { MATERIAL: "Steel" }, others: ["ELSET"] },
    ]);
    const { body, first } = model.instances.get("B")!;
    expect(first.node + body.numbers.node.find(11)).toBe(12);
    expect(model.body.find("surface", "TOP")!.labels).toEqual(["S2"]);
  }));

describePublic("the public decks", () => {
  const files = () => JSON.parse(readFileSync(dataPath("decks/manifest.json"), "utf8")).map(({ file }) => file);

  it("are read as meshes with a warning of what is left out, unless they are axisymmetric", async () => {
    expect(files().length).toBeGreaterThan(0);
    for (const file of files()) {
      const bytes = readFileSync(dataPath(`decks/${file}`));
      const text = String(file.endsWith(".gz") ? gunzipSync(bytes) : bytes);
      const [type] = /CAX\w+/.exec(text) ?? [];
      const said = type ? await messageOf(text) : (await warningsOf(text)).join();
      expect([file, said]).toEqual([file, expect.stringContaining(type ?? "is not applied")]);
      expect(said).not.toContain("is not known");
    }
  });

  it("are all said by info to run", async () => {
    for (const file of files()) {
      const { deck } = await reportOf("info", [dataPath(`decks/${file}`)]);
      expect([file, deck.obstacles, deck.runs]).toEqual([file, [], true]);
    }
  });
});

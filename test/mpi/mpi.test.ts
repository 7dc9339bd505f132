import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { hasOpenMpi, mpirun } from "../../scripts/mpirun.js";
import { reportOf, scratch } from "../cli/command.js";
import { stencilTriplets } from "../support/matrices.js";
import { available } from "../support/optional.js";
import { installPacked } from "../support/packed.js";

const BRACKET = "solve examples/bracket.msh --physics elasticity --fix bolts=0,0,1 --load 0,0,-1 --traction eye=0,1,0";

function onRanks(ranks, line, more = [], tcp = false) {
  return mpirun(ranks, ["dist/cli.js", ...line.split(" "), ...more, "--mpi", "--json"], tcp);
}

/** The von Mises stress at each point of a VTU file. */
function stressesIn(path) {
  const text = readFileSync(path, "utf8");
  const [points, values] = ["Points", "vonMises"].map((name) => {
    const bytes = Buffer.from(new RegExp(`Name="${name}"[^>]*>([^<]*)`).exec(text)[1], "base64");
    return new Float64Array(Uint8Array.from(bytes).buffer, 8);
  });
  return Array.from(values, (value, node) => [points.subarray(3 * node, 3 * node + 3).join(), value]);
}

it("says what to install", () => {
  const folder = installPacked();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const attempt = (root, env) =>
    spawnSync(process.execPath, [`${root}/dist/cli.js`, ..."model poisson2d --cells 4 --mpi".split(" ")], {
      encoding: "utf8",
      env,
    });
  expect(attempt(`${folder}/node_modules/substruct`, {})).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("npm install koffi"),
  });
  expect(attempt(".", { SUBSTRUCT_MPI_LIBRARY: `${folder}/libmpi.so` })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("apt install openmpi-bin"),
  });
});

describe.skipIf(!available(hasOpenMpi(), "the MPI tests", "Open MPI's mpirun on the PATH"))("under mpirun", () => {
  it.each([
    ["model elasticity3d --cells 10 --subdomains 27 --levels 3", 4, false],
    ["model channels3d --cells 12 --subdomains 8", 2, true],
  ])("gets the answer of one thread for %s on %i ranks (TCP: %s)", async (line, ranks, tcp) => {
    const { iterations, unknowns, levels, compliance } = await reportOf(`${line} --method bddc`);
    const report = JSON.parse(onRanks(ranks, line, [], tcp).stdout);
    expect(report).toMatchObject({ iterations, unknowns, levels, measure: expect.closeTo(1, 12) });
    expect(report.compliance / compliance).toBeCloseTo(1, 9);
    expect(report.ranks.filter(({ perIteration }) => perIteration.bytes > 0)).toHaveLength(ranks);
  });

  it("finds modes, and solves for several loads", () => {
    const { stdout, stderr } = mpirun(3, ["test/mpi/modes.mjs"]);
    expect(stdout ? JSON.parse(stdout) : expect.fail(stderr)).toMatchObject({
      method: "lobpcg",
      threads: 3,
      values: [1, 2, 3].map((k) => expect.closeTo(4 * Math.sin((Math.PI * k) / 600) ** 2, 12)),
      refused: new Array(3).fill("invalidInput"),
      compliances: [99, 199, 299].map((length) => expect.closeTo(length, 4)),
    });
    const line = "modes examples/roof.msh --physics poisson --count 2 --method multigrid --subdomains 2";
    expect(JSON.parse(onRanks(2, line).stdout)).toMatchObject({ method: "lobpcg", threads: 2, warnings: [] });
  });

  it("gives each method the ranks' own rows or elements, with a kernel, new values and a guess", () => {
    const { stdout, stderr } = mpirun(4, ["test/mpi/methods.mjs"]);
    const seen = stdout ? JSON.parse(stdout) : expect.fail(stderr);
    expect(Object.entries(seen).filter(([, { error, iterations }]) => !(error < 1e-5 && iterations < 60))).toEqual([]);
    expect(seen).toMatchObject({
      rows: { method: "multigrid" },
      elements: { method: "multigrid" },
      "nonsymmetric elements": { method: "bddc" },
      "floating rows": { warnings: ["singular"] },
      "kernel by bddc": { warnings: [] },
      "guessed auto": { iterations: 0 },
      "guessed bddc": { iterations: 0 },
    });
  });

  it("spreads a matrix file and a case file from the first rank, with the bits of one thread", async () => {
    const { size, rows, columns, values } = stencilTriplets(12);
    const entries = values.map((value, e) => `${rows[e] + 1} ${columns[e] + 1} ${value}\n`);
    const header = `%%MatrixMarket matrix coordinate real general\n${size} ${size} ${entries.length}\n`;
    const path = scratch({ "a.mtx": header + entries.join("") });
    for (const file of [[path("a.mtx")], ["examples/bracket.json", "--out", path("x.vtu")]]) {
      const line = "solve --method multigrid --subdomains 4";
      const { compliance } = await reportOf(line, file);
      expect(JSON.parse(onRanks(2, line, file).stdout)).toMatchObject({ compliance, threads: 2 });
    }
  });

  it("writes pieces whose stresses are those of the whole mesh", async () => {
    const path = scratch();
    const whole = await reportOf(`${BRACKET} --method direct`, ["--out", path("whole.vtu")]);
    const report = JSON.parse(onRanks(3, BRACKET, ["--out", path("a&b.pvtu")]).stdout);
    expect(report.compliance / whole.compliance).toBeCloseTo(1, 7);
    expect(readFileSync(path("a&b.pvtu"), "utf8").match(/(?<=Source=")[^"]+/g)).toEqual(
      [0, 1, 2].map((rank) => `a&#38;b-${rank}.vtu`),
    );
    const expected = new Map(stressesIn(path("whole.vtu")));
    const found = [0, 1, 2].flatMap((rank) => stressesIn(path(`a&b-${rank}.vtu`)));
    expect(new Map(found).size).toBe(expected.size);
    const worst = Math.max(...found.map(([point, stress]) => Math.abs(stress - expected.get(point))));
    expect(worst / Math.max(...expected.values())).toBeLessThan(1e-6);
  });

  it("prints a failure once, and writes nothing", () => {
    const path = scratch();
    const { status, stderr } = onRanks(2, "model poisson2d --cells 20 --max-iterations 1", ["--out", path("x.pvtu")]);
    expect([status, stderr.match(/substruct: The solve stopped/g).length, readdirSync(path())]).toEqual([1, 1, []]);
  });

  it("refuses a support on nodes that no cell uses", () => {
    const path = scratch();
    const nodes = ["1 0 0 0", "2 1 0 0", "3 1 1 0", "4 0 1 0", "5 0 0 0", "6 1 0 0"];
    const cells = ["1 2 2 1 1 1 2 3", "2 2 2 1 1 1 3 4", "3 1 2 2 2 5 6"];
    const section = (name, lines) => `$${name}\n${lines.join("\n")}\n$End${name}\n`;
    writeFileSync(
      path("loose.msh"),
      section("MeshFormat", ["2.2 0 8"]) +
        section("PhysicalNames", [1, '1 2 "loose"']) +
        section("Nodes", [6, ...nodes]) +
        section("Elements", [3, ...cells]),
    );
    const { stderr } = onRanks(1, "solve --physics poisson --fix loose --load 1", [path("loose.msh")]);
    expect(stderr).toMatch(/"loose" has a node .* that no cell uses/);
  });

  it("runs the manual's example", () => {
    expect(mpirun(2, ["examples/ranks.mjs"]).stdout.trim().split("\n").sort()).toEqual([
      "Rank 0 ends at 100.000",
      "Rank 1 ends at 200.000",
    ]);
  });

  describe("the library", () => {
    let seen;
    beforeAll(() => {
      const { stdout, stderr } = mpirun(3, ["test/mpi/calls.mjs"]);
      seen = stdout ? JSON.parse(stdout) : expect.fail(stderr);
    }, 120_000);
    const near = (values) => values.map((value) => expect.closeTo(value, 8));

    it("gives each rank its own share, whatever its numbering", () => {
      const stretched = (end) => near(Array.from({ length: 9 }, (_, i) => 5 + end - i));
      const still = near(new Array(9).fill(5));
      expect(seen.lifted).toEqual(
        [
          [stretched(8), still],
          [[], []],
          [stretched(16), still],
        ].map((x) => [x, 16, "disposed"]),
      );
      // The springs carry 3, 2.5, 1.5 and 0.5.
      expect(seen.matrices).toEqual(
        [
          [3, 5.5],
          [5.5, 7],
          [7, 7.5],
        ].map(near),
      );
      expect(seen.penalty).toEqual([3, 4, 5].map((first) => near([first, first + 1])));
      // The solution of [3 −1 0 0; −1 6 −2 0; 0 −1 6 −1; 0 0 −1 3] x = (1, 2, 2, 1), by elimination.
      const x = [144, 161, 140, 137].map((value) => value / 271);
      expect(seen.nonsymmetric).toEqual([0, 1, 2].map((rank) => near(x.slice(rank, rank + 2))));
      expect(seen.zero.flat()).toEqual(new Array(27).fill(0));
    });

    it.each([
      ["badLoad", "invalidInput", /^Rank 2: rhs\[3\] is NaN/],
      ["fixedOnOne", "invalidInput", /Unknown 1099511627832 .*fixed at 1/],
      ["floating", "singular", /not held/],
      ["otherOptions", "invalidOption", /same method/],
    ])("fails alike on all ranks for %s", (name, code, message) => {
      expect(seen[name][0]).toEqual({ code, message: expect.stringMatching(message) });
      expect(seen[name]).toEqual(new Array(3).fill(seen[name][0]));
    });

    it("gives each rank what a stopped solve had reached", () => {
      expect(seen.stopped).toMatchObject(new Array(3).fill({ code: "notConverged", size: 9 }));
    });

    it("does not wait for a rank that has ended", () => {
      expect(seen.abandoned).toBe("Rank 1: The process ended with status 0.");
    });
  });
});

/** `substruct run` beside CalculiX on one deck, each as a whole process. `--size 0.1` makes the bracket coarser. */
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { readDeck, readMesh } from "../bindings/io/index.js";
import { domainBlocks, groupNodes } from "../bindings/mesh/groups.js";
import { type Benchmark, count, inTurns, machine, type Measured, median, ROUNDS, setting } from "./benchmark.js";
import { part, runNode } from "./processes.js";

const SIZE = setting("size", 0.02);
const BRACKET = part("examples/bracket.geo", SIZE);
const JOB = `bracket-${String(SIZE).replace(".", "")}`;
/** Runs a command, and prints the peak memory of that child in kilobytes. */
const PEAK_OF = `import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)`;

async function writeDeck(meshFile: string): Promise<void> {
  const mesh = await readMesh(readFileSync(meshFile));
  const [{ nodes }] = domainBlocks(mesh);
  const numbered = (values: ArrayLike<number>, width: number, format: (value: number) => string): string[] =>
    Array.from({ length: values.length / width }, (_, k) =>
      [k + 1, ...Array.from({ length: width }, (_, i) => format(values[k * width + i]))].join(", "),
    );
  const lines = [
    // CalculiX reads only 20 characters of a number.
    ["*NODE, NSET=NALL", numbered(mesh.points, 3, (x) => x.toExponential(13))],
    ["*ELEMENT, TYPE=C3D10, ELSET=EALL", numbered(nodes, 10, (node) => `${node + 1}`)],
    ["*NSET, NSET=HELD", Array.from(groupNodes(mesh, "bolts"), (node) => `${node + 1}`)],
    ["*MATERIAL, NAME=UNIT", "*ELASTIC", "1., 0.3", "*DENSITY", "1.", "*SOLID SECTION, ELSET=EALL, MATERIAL=UNIT"],
    ["*BOUNDARY", "HELD, 1, 3", "*STEP", "*STATIC, SOLVER=SPOOLES", "*DLOAD", "EALL, GRAV, 1., 0., 0., -1."],
    ["*NODE FILE", "U", "*EL FILE", "S, NOE", "*END STEP", ""],
  ];
  writeFileSync(`build/${JOB}.inp`, lines.flat(2).join("\n"));
}

function largestDisplacement(frdFile: string): number {
  const text = readFileSync(frdFile, "latin1");
  const from = text.indexOf(" -4  DISP");
  const rows = text.slice(from, text.indexOf("\n -3", from)).match(/^ -1.*/gm)!;
  return rows.reduce((most, row) => Math.max(most, Math.hypot(...row.slice(13).match(/.{12}/g)!.map(Number))), 0);
}

/** It takes minutes, so it runs once. */
function runCalculix(): { seconds: number; peakBytes: number } | undefined {
  const started = performance.now();
  const env = { ...process.env, OMP_NUM_THREADS: "2" };
  const { status, stdout } = spawnSync("python3", ["-c", PEAK_OF, "ccx", JOB], { cwd: "build", env, encoding: "utf8" });
  if (status === 0) return { seconds: (performance.now() - started) / 1000, peakBytes: 1024 * Number(stdout) };
  console.error("  CalculiX was skipped: it needs calculix-ccx, and enough memory.");
  return undefined;
}

async function readingRatio(meshFile: string): Promise<number> {
  const time = async (read: (bytes: Uint8Array) => Promise<unknown>, file: string): Promise<number> => {
    const [bytes, started] = [readFileSync(file), performance.now()];
    await read(bytes);
    return performance.now() - started;
  };
  const ratios: number[] = [];
  while (ratios.length < ROUNDS)
    ratios.push((await time(readDeck, `build/${JOB}.inp`)) / (await time(readMesh, meshFile)));
  return median(ratios, (ratio) => ratio);
}

async function measure(): Promise<Measured | undefined> {
  if (!BRACKET.prepare()) return undefined;
  const meshFile = BRACKET.peers[0];
  await writeDeck(meshFile);
  const command = [
    "dist/cli.js",
    "run",
    `build/${JOB}.inp`,
    "--out",
    `build/${JOB}-ours.frd`,
    "--threads",
    "2",
    "--json",
  ];
  const [ours] = inTurns([
    () => {
      const run = runNode<{ steps: { unknowns: number }[]; peakBytes: number }>(command);
      return { ...run, seconds: run.wallSeconds };
    },
  ]);
  const theirs = runCalculix();
  if (theirs) {
    const [found, expected] = [`${JOB}-ours`, JOB].map((name) => largestDisplacement(`build/${name}.frd`));
    if (!(Math.abs(found / expected - 1) < 2e-5))
      throw new Error(`The largest displacement is ${found}, not ${expected}.`);
  }
  const compared = (key: "seconds" | "peakBytes", unit: number): string[] => [
    (ours[key] / unit).toPrecision(3),
    theirs ? (theirs[key] / unit).toPrecision(3) : "",
    theirs ? `**${(theirs[key] / ours[key]).toFixed(1)}**` : "skipped",
  ];
  const reading = (await readingRatio(meshFile)).toFixed(1);
  const cells = [
    BRACKET.name,
    count(ours.steps[0].unknowns),
    ...compared("seconds", 1),
    ...compared("peakBytes", 1e9),
    reading,
  ];
  return { lines: [cells], note: `On ${machine()}.` };
}

export const benchmarks: Benchmark[] = [
  {
    name: "deck",
    headings: [
      "problem",
      "unknowns",
      "ours, s",
      "CalculiX, s",
      "times as fast",
      "ours, GB",
      "CalculiX, GB",
      "times less memory",
      "reading, deck / Gmsh",
    ],
    rows: [{ name: BRACKET.name, measure }],
  },
];

/** The bracket as pre-processors export it and as hosts assemble it, beside the exact mesh. */
import { readFileSync, writeFileSync } from "node:fs";
import { assemble } from "../bindings/fem/index.js";
import { readMesh } from "../bindings/io/index.js";
import { type Benchmark, inTurns, machine, type Measured } from "./benchmark.js";
import { saveModel, solveSaved } from "./matrices.js";
import { asMatrix } from "./models.js";
import { type Case, checkAnswer, part, runOurs } from "./processes.js";

const GEOMETRY = "examples/bracket.geo";
const meshOf = ({ ours: [, path] }: Case): string => path;

/** In the section of nodes, the lines of three numbers are coordinates. */
function rounded(exact: Case, digits: number): Case {
  const path = meshOf(exact).replace(".msh", `-${digits}.msh`);
  const round = (line: string): string =>
    line.replace(/\S+/g, (word) => String(Number(Number(word).toPrecision(digits))));
  const text = readFileSync(meshOf(exact), "latin1");
  writeFileSync(
    path,
    text.replace(/\$Nodes.*\$EndNodes/s, (nodes) => nodes.replace(/^\S+ \S+ \S+ ?$/gm, round)),
  );
  return { ...exact, ours: exact.ours.with(1, path) };
}

function exported(): Measured | undefined {
  const exact = part(GEOMETRY, 0.02);
  if (!exact.prepare()) return undefined;
  writeFileSync("build/curved.geo", readFileSync(GEOMETRY, "utf8").replace("Linear = 1", "Linear = 0"));
  const curved = part("build/curved.geo", 0.02);
  curved.prepare();
  const forms = { exact, "7 digits": rounded(exact, 7), "curved edges": curved };
  const runs = inTurns(Object.values(forms).map((form) => () => runOurs(form, "--threads", "2")));
  checkAnswer("The rounded mesh", runs[1], runs[0].compliance);
  const lines = Object.keys(forms).map((name, k) => {
    const { iterations, seconds, peakBytes } = runs[k];
    const ratios = [seconds / runs[0].seconds, peakBytes! / runs[0].peakBytes!];
    return [name, iterations, ...[seconds, peakBytes! / 1e9, ...ratios].map((figure) => figure.toFixed(2))];
  });
  return { lines, note: `On ${machine()}.` };
}

async function assembled(): Promise<Measured | undefined> {
  const bracket = part(GEOMETRY, 0.04);
  if (!bracket.prepare()) return undefined;
  const mesh = await readMesh(readFileSync(meshOf(bracket)), meshOf(bracket));
  const materials = [{ young: 1, poissonRatio: 0.3 }];
  const model = await asMatrix(
    await assemble(mesh, { physics: "elasticity", materials, fixed: [{ group: "bolts" }], load: [0, 0, -1] }),
  );
  const files = ["build/matrix.bin", "build/bare.bin"];
  saveModel(model, files[0]);
  saveModel({ ...model, coordinates: undefined }, files[1]);
  const runs = inTurns([() => runOurs(bracket), ...files.map((file) => () => solveSaved("auto", file))]);
  const lines = ["elements", "matrix and coordinates", "matrix alone"].map((name, k) => {
    checkAnswer(name, runs[k], runs[0].compliance);
    return [name, runs[k].iterations, runs[k].seconds.toFixed(2), (runs[k].seconds / runs[0].seconds).toFixed(2)];
  });
  return { lines, note: `On ${machine()}.` };
}

export const benchmarks: Benchmark[] = [
  {
    name: "exported",
    headings: ["mesh", "iterations", "seconds", "peak GB", "time / exact", "memory / exact"],
    rows: [{ name: "bracket 0.02", measure: exported }],
  },
  {
    name: "assembled",
    headings: ["given as", "iterations", "seconds", "over elements"],
    rows: [{ name: "bracket 0.04", measure: assembled }],
  },
];

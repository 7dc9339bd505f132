/** Weak and strong scaling of balancing beside BDDC, after Badia, Martín and Principe, §6. `--scale` multiplies the cells. */
import { solve } from "../bindings/index.js";
import { boxes, CONTENDERS, ELASTICITY, tetrahedralCube } from "../bindings/studies/badia-martin-principe-2013.js";
import { type Case, stepsBelow } from "../bindings/studies/interface-runs.js";
import { type Benchmark, type Cells, count, type Row, setting } from "./benchmark.js";
import { checkAnswer } from "./processes.js";

const HEADINGS = [
  "problem",
  "subdomains",
  "unknowns",
  "method",
  "iterations",
  "coarse unknowns",
  "coarse entries",
  "seconds",
];
const scaled = (cells: number): number => Math.max(2, Math.round(cells * setting("scale", 1)));

/** The paper counts the iterations until the residual on the interface has fallen by 10⁶. */
async function compare(problem: string, { system, rhs }: Case, subdomains?: number): Promise<Cells[]> {
  const lines: Cells[] = [];
  let first: number | undefined;
  for (const [name, method] of Object.entries(CONTENDERS)) {
    // A plane has no faces.
    if (system.dimension === 2 && name === "BDDC(cef)") continue;
    const result = await solve(system, rhs, { method, subdomains, threads: 1 });
    const compliance = result.x.reduce((sum, u, i) => sum + u * rhs[i], 0);
    checkAnswer(`${name} on ${problem}`, { compliance }, (first ??= compliance));
    const { unknowns, nonzeros } = result.coarse!;
    const seconds = (result.setupSeconds + result.solveSeconds).toFixed(2);
    lines.push([
      problem,
      result.subdomains,
      count(system.size),
      name,
      stepsBelow(result, 1e-6),
      count(unknowns),
      count(nonzeros),
      seconds,
    ]);
  }
  return lines;
}

function row<Size>(name: string, sizes: Size[], run: (size: Size) => Promise<Cells[]>): Row {
  return {
    name,
    async measure() {
      const lines: Cells[] = [];
      for (const size of sizes) lines.push(...(await run(size)));
      return { lines };
    },
  };
}

/** Each grid of subdomains is a multiple of `shape`, with `width` cells along each side of a subdomain. */
function weakRow(name: string, shape: number[], multiples: number[], width: number, problem?: typeof ELASTICITY): Row {
  return row(name, multiples, async (multiple) => {
    const counts = shape.map((side) => side * multiple);
    return compare(name, await boxes(counts, scaled(width), [{ group: "boundary" }], problem));
  });
}

export const benchmarks: Benchmark[] = [
  {
    name: "weak-scaling",
    headings: HEADINGS,
    rows: [
      weakRow("poisson2d", [4, 2], [2, 4, 8], 32),
      weakRow("poisson3d", [2, 2, 1], [2, 3, 4], 10),
      weakRow("elasticity3d", [2, 2, 2], [1, 2, 3], 6, ELASTICITY),
    ],
  },
  {
    name: "strong-scaling",
    headings: HEADINGS,
    rows: [
      row("tetrahedra", [32, 64, 128, 256, 512], async (subdomains) =>
        compare("tetrahedra", await tetrahedralCube(scaled(28)), subdomains),
      ),
    ],
  },
];

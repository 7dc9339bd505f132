// Prints the memory in use after 200 and after 1200 cycles of create, solve and dispose. Needs --expose-gc.
import { createSolver } from "substruct";

const system = JSON.parse(process.argv[2]);
const rhs = new Float64Array(system.size).fill(1);
const OPTIONS = [
  { method: "direct" },
  ...["bddc", "multigrid", "schwarz"].map((method) => ({ method, subdomains: 2 })),
];

async function memoryAfter(cycles) {
  for (let k = 0; k < cycles; k++) {
    const solver = await createSolver(system, OPTIONS[k % OPTIONS.length]);
    await solver.solve(rhs);
    await solver.dispose();
  }
  for (let pass = 0; pass < 3; pass++) {
    globalThis.gc();
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

console.log(JSON.stringify([await memoryAfter(200), await memoryAfter(1000)]));

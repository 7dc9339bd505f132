// Run on four ranks by mpi.test.ts. The first prints the error of each solve against a known solution.
import { SparseMatrix } from "substruct";
import { joinWorld } from "substruct/mpi";

const world = await joinWorld();
const side = 15;
const exact = (i) => Math.sin(i) - Math.sin(side ** 3 - 1 - i);
const seen = {};

/** The first rank has nothing, and the others each the rows of a third of a cube, or the links that start there. */
function shareOf({ form, wind = 0, ground = 0.1 }) {
  const places = new Map();
  const local = (i) => places.get(i) ?? places.set(i, places.size).size - 1;
  const [rows, columns, values, unknowns] = [[], [], [], []];
  const add = (i, j, value) => (rows.push(local(i)), columns.push(local(j)), values.push(value));
  for (let i = side ** 3 - 1; i >= 0; i--) {
    if (1 + Math.floor((3 * (i % side)) / side) !== world.rank) continue;
    for (const step of [1, side, side ** 2]) {
      const place = Math.floor(i / step) % side;
      const link = [
        [i, i, 1 + wind + ground],
        [i, i - step, -1 - wind],
        [i - step, i, -1],
        [i - step, i - step, 1],
      ];
      if (form === "rows") {
        if (place > 0) link.slice(0, 2).forEach((entry) => add(...entry));
        if (place < side - 1)
          [
            [i, i + step, -1],
            [i, i, 1],
          ].forEach((entry) => add(...entry));
      } else if (place > 0) {
        link.forEach((entry) => add(...entry));
        unknowns.push(local(i), local(i - step));
      }
    }
  }
  const toGlobal = [...places.keys()];
  const { length: size } = toGlobal;
  const matrix = SparseMatrix.fromTriplets({ size, rows, columns, values });
  const starts = Array.from({ length: unknowns.length / 2 + 1 }, (_, e) => 2 * e);
  const system = form === "rows" ? { matrix } : { size, elements: { starts, unknowns, values } };
  return { share: { system, toGlobal }, rhs: matrix.multiply(toGlobal.map(exact)) };
}

async function record(name, { toGlobal }, solving) {
  const { x, method, iterations, warnings } = await solving;
  const errors = await world.allGather(Math.max(0, ...toGlobal.map((i, k) => Math.abs(x[k] - exact(i)))));
  seen[name] = { method, iterations, error: Math.max(...errors), warnings: warnings.map(({ code }) => code) };
}

for (const [name, shape, method] of [
  ["rows", { form: "rows" }],
  ["elements", {}],
  ["rows by Schwarz", { form: "rows" }, "schwarz"],
  ["elements by Schwarz", {}, { name: "schwarz", overlap: 2, variant: "multiplicative" }],
  ["rows by a factorization", { form: "rows" }, "direct"],
  ["nonsymmetric rows", { form: "rows", wind: 1 }],
  ["nonsymmetric elements", { wind: 1 }],
  ["floating rows", { form: "rows", ground: 0 }],
]) {
  const { share, rhs } = shareOf(shape);
  await record(name, share, world.solve(share, rhs, { method }));
}
for (const method of ["multigrid", "bddc"]) {
  const { share, rhs } = shareOf({ ground: 0 });
  share.system.nullSpace = [share.toGlobal.map(() => 2)];
  await record(`kernel by ${method}`, share, world.solve(share, rhs, { method }));
}
for (const method of ["auto", "bddc"]) {
  const solver = await world.createSolver(shareOf({}).share, { method });
  for (const [name, shape, keepPreconditioner] of [
    ["kept", { ground: 0.3 }, true],
    ["updated", { ground: 2 }, false],
    ["turned nonsymmetric", { wind: 1 }, false],
  ]) {
    const { share, rhs } = shareOf(shape);
    await solver.update(share, { keepPreconditioner });
    await record(`${name} ${method}`, share, solver.solve(rhs));
    await record(`guessed ${method}`, share, solver.solve(rhs, { initialGuess: share.toGlobal.map(exact) }));
  }
  solver.dispose();
}
if (world.rank === 0) console.log(JSON.stringify(seen));

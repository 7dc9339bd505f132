// Relaxed SIMD is the hard case: a product and a sum round once where they are fused, and twice elsewhere.
import { describe, expect, it } from "vitest";
import { solve } from "substruct";
import { assemble, boxMesh } from "substruct/fem";
import { Workspace } from "../../bindings/wasm/workspace.js";
import { randomVector } from "../support/systems.js";

it("gives an entry of a vector the same bits wherever the vector is cut", () =>
  Workspace.scoped((arena) => {
    const { kernels } = arena;
    const length = 200;
    const x = arena.doubles(randomVector(length, 3));
    for (const update of [
      (count, from, y) => kernels.addScaled(count, Math.PI, from, y),
      (count, from, y) => kernels.combine(count, Math.PI, from, Math.E, y, y),
    ]) {
      const [whole, cut] = [0, 1].map(() => arena.doubles(randomVector(length, 5)));
      update(length, x, whole);
      for (let i = 0; i < length; i++) update(1, x.part(i), cut.part(i));
      expect(cut.copy()).toEqual(whole.copy());
    }
  }));

// Odd numbers of unknowns and of subdomains, so that the ranks' vectors end in the middle of a pair.
const MODELS = {
  heat: () => assemble(boxMesh(2, 22), { physics: "poisson", load: 1, fixed: [{ group: "boundary" }] }),
  solid: () =>
    assemble(boxMesh(3, 6), {
      physics: "elasticity",
      load: [1, 2, 3],
      fixed: [{ group: "boundary" }],
      materials: [{ young: 1, poissonRatio: 0.3 }],
    }),
};

describe.each([
  ["heat", "cg"],
  ["heat", "minres"],
  ["heat", "gmres"],
  ["heat", "bicg"],
  ["heat", "bicgstab"],
  ["heat", "neumann"],
  ["solid", "multigrid"],
  ["solid", "schwarz"],
  ["solid", "bddc"],
  ["solid", "bdd"],
])("the %s model by %s", (model, method) => {
  it("has the same bits on one and three threads", async () => {
    const { system, rhs } = await MODELS[model]();
    const [one, three] = await Promise.all(
      [1, 3].map((threads) => solve(system, rhs, { method, threads, subdomains: 7 })),
    );
    expect(three.threads).toBe(3);
    expect([three.history, three.x]).toEqual([one.history, one.x]);
  });
});

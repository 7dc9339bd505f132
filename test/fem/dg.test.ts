import { describe, expect, it } from "vitest";
import { solve } from "substruct";
import { assembleDg } from "substruct/fem";
import { DenseMatrix } from "../../bindings/linear/dense-matrix.js";
import { dgSquare } from "../../bindings/studies/flow-models.js";
import { Workspace } from "../../bindings/wasm/workspace.js";
import { failureOf } from "../support/systems.js";
import { bent, fieldError, gridMesh } from "./flow-meshes.js";

const wave = (x, y) => Math.sin(Math.PI * x) * Math.sin(Math.PI * y);

describe.each(["ip", "br2", "brezzi", "ldg", "cdg"] as const)("%s", (method) => {
  it.each([1, 2, 3, 4, 5])("converges at order p + 1 for p = %i", async (degree) => {
    const errors = [];
    for (const cells of degree < 3 ? [8, 16] : [4, 8]) {
      const model = await dgSquare(cells, { method, degree });
      errors.push(model.error((await solve(model.system, model.rhs, { method: "direct" })).x, wave));
    }
    expect(Math.abs(Math.log2(errors[0] / errors[1]) - (degree + 1))).toBeLessThan(0.25);
  });

  it.each([0, 1, 5])("has only the constant in each element's kernel, on slender cells with p = %i", async (degree) => {
    const mesh = gridMesh("triangle", 3, ([x, y]) => [x + 3 * y, y / 5, 0]);
    const { starts, values, valueStarts } = (
      await assembleDg(mesh, { fixed: [{ group: "boundary" }] }, { method, degree })
    ).system.elements;
    await Workspace.scoped((arena) => {
      for (let e = 0; e < valueStarts.length; e++) {
        const size = starts[e + 1] - starts[e];
        const entries = (values as Float64Array).subarray(valueStarts[e], valueStarts[e] + size ** 2);
        const spectrum = DenseMatrix.over(arena.doubles(entries), size, size).eigen(arena).values;
        expect(Math.abs(spectrum[0])).toBeLessThanOrEqual(1e-12 * spectrum.at(-1));
        if (size > 1) expect(spectrum[1]).toBeGreaterThan(1e-10 * spectrum.at(-1));
      }
    });
  });

  it("recovers a quadratic and its flux from boundary data, by BDDC on its own partition", async () => {
    const exact = (x) => x * x - 3 * x;
    const problem = {
      conductivity: 2,
      load: -4,
      fixed: [{ group: "right", value: exact }],
      fluxes: [{ group: "left", value: 6 }],
    };
    const model = await assembleDg(gridMesh("triangle", 8, bent), problem, { method, degree: 2 });
    const { x, iterations } = await solve(model.system, model.rhs, { method: "bddc", subdomains: 7, tolerance: 1e-12 });
    expect(iterations).toBeLessThan(70);
    expect(model.error(x, exact)).toBeLessThan(1e-9);
    expect(fieldError(model.mesh, (await model.fields(x))[1], (along) => [6 - 4 * along, 0])).toBeLessThan(1e-8);
  });
});

it.each([
  [/first-order triangles/, "quad", {}],
  [/at most 5/, "triangle", { degree: 6 }],
  [/Did you mean "ldg"/, "triangle", { method: "LDG" }],
])("refuses with %s", async (message, shape, options) => {
  expect((await failureOf(assembleDg(gridMesh(shape, 2), {}, options))).message).toMatch(message);
});

import { describe, expect, it } from "vitest";
import { solve } from "substruct";
import { assembleFlow, solveFlow } from "substruct/fem";
import { cavity } from "../../bindings/studies/flow-models.js";
import { failureOf, relativeError } from "../support/systems.js";
import { fieldError, gridMesh, SHAPES } from "./flow-meshes.js";

const BDDC = { method: "bddc", subdomains: 4, tolerance: 1e-11 } as const;
const parabola = (_, y) => [6 * y * (1 - y), 0, 0];

describe("Poiseuille flow is exact", () => {
  it.each(SHAPES)("on %s cells", async (shape) => {
    const plane = shape === "quad" || shape === "triangle";
    const model = await assembleFlow(gridMesh(shape, plane ? 6 : 3), {
      physics: "navier-stokes",
      viscosity: 0.5,
      walls: plane ? [] : [{ group: "boundary", velocity: parabola }],
      inflows: [{ group: "left", velocity: plane ? [1, 0] : parabola }],
      outflows: [{ group: "right", pressure: 2 }],
    });
    const { x, steps } = await solveFlow(model, { solver: BDDC });
    const [velocity, pressure] = await model.fields(x);
    expect(steps.length).toBe(2);
    expect(fieldError(model.mesh, velocity, parabola)).toBeLessThan(1e-8);
    expect(fieldError(model.mesh, pressure, (along) => [2 + 6 * (1 - along)])).toBeLessThan(1e-7);
  });

  it("in a thin gap under a sliding wall, where Couette flow joins it", async () => {
    const gap = 0.01;
    const speed = (_, y) => [y / gap + 3 * (y / gap) * (1 - y / gap), 0, 0];
    const model = await assembleFlow(
      gridMesh("quad", 12, ([x, y]) => [x, gap * y, 0]),
      {
        physics: "navier-stokes",
        viscosity: 1,
        walls: [{ group: "boundary", velocity: speed }],
        outflows: [{ group: "left", pressure: 6 / gap ** 2 }, { group: "right" }],
      },
    );
    const [velocity] = await model.fields((await solveFlow(model, { solver: BDDC })).x);
    expect(fieldError(model.mesh, velocity, speed)).toBeLessThan(1e-7);
  });

  it("when a load drives it", async () => {
    const outflows = [{ group: "left" }, { group: "right" }];
    const model = await assembleFlow(gridMesh("triangle", 4), {
      physics: "stokes",
      viscosity: 2,
      load: [24, 0],
      outflows,
    });
    const [velocity] = await model.fields((await solveFlow(model)).x);
    expect(fieldError(model.mesh, velocity, parabola)).toBeLessThan(1e-10);
  });
});

it("meets Ghia, Ghia and Shin's centreline velocities at Re = 100", async () => {
  // J. Comput. Phys. 48, 1982, Tables I and II: the line of their grid of 128 cells, and the velocity across it.
  const across = [
    {
      7: -0.03717,
      8: -0.04192,
      9: -0.04775,
      13: -0.06434,
      22: -0.1015,
      36: -0.15662,
      58: -0.2109,
      64: -0.20581,
      79: -0.13641,
      94: 0.00332,
      109: 0.23151,
      122: 0.68717,
      123: 0.73722,
      124: 0.78871,
      125: 0.84123,
    },
    {
      8: 0.09233,
      9: 0.10091,
      10: 0.1089,
      12: 0.12317,
      20: 0.16077,
      29: 0.17507,
      30: 0.17527,
      64: 0.05454,
      103: -0.24533,
      110: -0.22445,
      116: -0.16914,
      121: -0.10313,
      122: -0.08864,
      123: -0.07391,
      124: -0.05906,
    },
  ];
  const model = await cavity(2, 16, 100);
  const { x } = await solveFlow(model, { solver: { method: "bddc", subdomains: 16 }, tolerance: 1e-4 });
  const [{ values }] = await model.fields(x);
  const { points } = model.mesh;
  across.forEach((published, axis) => {
    const line = [];
    for (let k = 0; k < points.length; k += 3)
      if (points[k + axis] === 0.5) line[32 * points[k + 1 - axis]] = values[k + axis];
    for (const [at, speed] of Object.entries(published)) {
      const [cell, t] = [Math.floor(Number(at) / 8), (Number(at) % 8) / 8];
      const [a, b, c] = line.slice(2 * cell);
      expect(Math.abs(a * (1 - t) * (1 - 2 * t) + 4 * b * t * (1 - t) + c * t * (2 * t - 1) - speed)).toBeLessThan(
        0.02,
      );
    }
  });
});

describe("BDDC on a cavity", async () => {
  const model = await cavity(2, 16, 200);
  const system = await model.linearize((await solve(model.system, model.rhs, { method: "direct" })).x);
  const exact = (await solve(system, model.rhs, { method: "direct" })).x;
  const run = (method, options = {}) =>
    solve(system, model.rhs, { method: { name: "bddc", ...method }, subdomains: 16, tolerance: 1e-10, ...options });

  it.each([
    [{ weights: "counting", krylov: "bicgstab" }, {}],
    [{ weights: "upwind" }, {}],
    [{ weights: "unitLoad" }, {}],
    [{ weights: "unitResponse" }, {}],
    [{ constraints: ["edges"] }, {}],
    [{}, { levels: 3 }],
    [{}, { subdomains: 1 }],
    [{}, { subdomains: 37 }],
    [
      {
        coarse: {
          name: "bddc",
          parts: [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3],
          coarse: { name: "bddc", parts: [0, 0, 1, 1] },
        },
      },
      {},
    ],
  ])("agrees with LU for %j and %j", async (method, options) => {
    const { x, iterations } = await run(method, options);
    expect(relativeError(x, exact)).toBeLessThan(1e-7);
    expect(iterations).toBeLessThan(70);
  });

  it("gains from stiffness and upwind weights over equal ones, where convection dominates", async () => {
    const fast = await cavity(2, 32, 400);
    const { x } = await solveFlow(fast, { tolerance: 0.1, solver: { method: "direct" } });
    const convected = await fast.linearize(x);
    const steps = async (weights) =>
      (await solve(convected, fast.rhs, { method: { name: "bddc", weights }, subdomains: 16 })).iterations;
    const equal = await steps("counting");
    for (const weights of ["stiffness", "upwind"]) expect(await steps(weights)).toBeLessThan(0.85 * equal);
  });

  it("gives the same answer on two threads", async () => {
    expect((await run({}, { threads: 2 })).x).toEqual((await run({}, { threads: 1 })).x);
  });
});

describe("refusals", () => {
  const stokes = (problem) => assembleFlow(gridMesh("quad", 4), { physics: "stokes", viscosity: 1, ...problem });

  it.each([
    ["singular", /flow of 1.00 enters.*no way out/, { inflows: [{ group: "left", velocity: [1, 0] }] }],
    ["invalidInput", /viscosity/, { viscosity: 0 }],
    ["invalidInput", /no group "lfet"/, { outflows: [{ group: "lfet" }] }],
    ["invalidInput", /velocity has 1 entries/, { walls: [{ group: "left", velocity: [1] }] }],
    ["invalidInput", /whole boundary is an outflow/, { outflows: [{ group: "boundary" }] }],
  ])("gives %s and %s", async (code, message, problem) => {
    expect(await failureOf(stokes(problem))).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  it("takes a closed domain whose flows balance", async () => {
    const model = await stokes({ inflows: ["left", "right"].map((group) => ({ group, velocity: [1, 0] })) });
    const [velocity] = await model.fields((await solveFlow(model, { solver: BDDC })).x);
    expect(fieldError(model.mesh, velocity, parabola)).toBeLessThan(1e-8);
  });

  it("hands over the last iterate of a Picard iteration that does not converge", async () => {
    const model = await cavity(2, 6, 1e5);
    const { code, message, result } = await failureOf(solveFlow(model, { maxSteps: 8 }));
    expect([code, result.converged, result.steps.length, result.x.length]).toEqual([
      "notConverged",
      false,
      8,
      model.rhs.length,
    ]);
    expect(message).toMatch(/Picard.*step 8.*Reynolds/);
  });
});

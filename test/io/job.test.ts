import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SolverError } from "substruct";
import { inspectSteps } from "../../bindings/fem/steps.js";
import { failureOf } from "../support/systems.js";
import { BAR, HELD_BAR, lines, read, runJob, step } from "./jobs.js";

const near = (values) => values.map((value) => expect.closeTo(value, 9));
/** How far the tip has moved along the bar after each step. A force of 1 at each of its nodes gives 0.08. */
const stretches = async (text) => (await runJob(text)).map(({ at }) => at(21).at(-1));
const PULL = "*CLOAD; TIP, 3, 1.";

describe("a static step", () => {
  it.each([
    [PULL, 0.08],
    ["*CLOAD; 21,3,1.; 22,3,1.; 23,3,1.; 24,3,1.; *CLOAD; TIP,3,2.", 0.24],
    ["*DLOAD; 9, P2, 3.", -0.06],
    ["*DLOAD; END, P, 3.", -0.06],
    ["*DSLOAD; END, P, 3.; END, 1.", -0.08],
    ["*DSLOAD; END, TRVEC, 3., 0., 0., 2.", 0.06],
    ["*DLOAD; BAR, GRAV, 10., 0., 0., -2.", -1],
    ["*DLOAD; , GRAV, 10., 0., 0., -1.", -1],
    ["*DLOAD; BAR, BZ, 50.", 1],
    ["*TEMPERATURE; ALL, 70.", 0.14],
    ["*BOUNDARY; TIP, 3, 3, 0.5; TIP, 3,, 0.25", 0.25],
    [`${PULL}; *BOUNDARY; TIP, ZSYMM`, 0],
  ])("takes %s", async (body, expected) => {
    const rollers = lines("*BOUNDARY; BASE, 3; 1, 1, 2; 2, 2");
    expect(await stretches(BAR + rollers + step(body))).toEqual(near([expected]));
  });

  it.each([
    ["TYPE=ORTHO; 1., 0., 2., 0., 0., 50., 3., 4.,; 5., 293.", ""],
    ["TYPE=ENGINEERING CONSTANTS; 50., 2., 3., 0., 0., 0., 1., 1.; 1.", "0,0,1, 1,0,0"],
    [
      "TYPE=ANISO; 1., 0., 50., 0., 0., 1., 0., 0.; 0., 1., 0., 0., 0., 0., 1., 0.; 0., 0., 0., 0., 1.",
      "1,0,0, 0,1,0; 1, 90.",
    ],
    ["TYPE=ISO; 60., 0., 10.; 20., 0., 50.", ""],
  ])("takes *ELASTIC, %s", async (elastic, axes) => {
    const model = HELD_BAR.replace("*ELASTIC\n100., 0.\n", lines(`*ELASTIC, ${elastic}`)).replace(
      "MATERIAL=STEEL\n",
      lines(`MATERIAL=STEEL, ORIENTATION=O; *ORIENTATION, NAME=O; ${axes || "1,0,0, 0,1,0"}`),
    );
    const initial = lines("*INITIAL CONDITIONS, TYPE=TEMPERATURE; ALL, 20.");
    expect(await stretches(model + initial + step(PULL))).toEqual(near([0.16]));
  });

  it("gives each element its axes from a distribution", async () => {
    const model = HELD_BAR.replace(
      "*ELASTIC\n100., 0.\n",
      lines("*ELASTIC, TYPE=ENG; 50., 2., 10., 0., 0., 0., 1., 1.; 1."),
    );
    const axes = "*DISTRIBUTION, NAME=D; , 1,0,0, 0,1,0; 9, 0,0,1, 0,1,0; *ORIENTATION, NAME=O; D";
    const deck = model.replace("MATERIAL=STEEL\n", lines(`MATERIAL=STEEL, ORIENTATION=O; ${axes}`));
    expect(await stretches(deck + step(PULL))).toEqual(near([4 / 10 + 4 / 50]));
  });

  it("loads and holds nodes in the axes of *TRANSFORM", async () => {
    const deck = HELD_BAR + lines("*TRANSFORM, NSET=TIP; 0,0,-1, 1,0,0");
    expect(await stretches(deck + step("*CLOAD; TIP, 1, 1.") + step("*BOUNDARY; TIP, 1, 1, 0.5"))).toEqual(
      near([-0.08, -0.5]),
    );
  });

  it("has springs and point masses", async () => {
    const corners = (first, row) => [1, 2, 3, 4].map((a) => `${first + a}, ${row(a)}`).join("; ");
    const parts = `*NODE, NSET=WALL; ${corners(30, (a) => `${[0, 1, 1, 0][a - 1]}, ${a > 2 ? 1 : 0}, 5`)}
*ELEMENT, TYPE=SPRINGA, ELSET=A; ${corners(100, (a) => `${20 + a}, ${30 + a}`)}; *SPRING, ELSET=A; ; 5.
*ELEMENT, TYPE=SPRING1, ELSET=B; ${corners(200, (a) => 20 + a)}; *SPRING, ELSET=B; 3; 2.
*ELEMENT, TYPE=SPRING2, ELSET=C; ${corners(300, (a) => `${20 + a}, ${30 + a}`)}; *SPRING, ELSET=C; 3, 1; 0.5
*ELEMENT, TYPE=MASS, ELSET=M; ${corners(400, (a) => 20 + a)}; *MASS, ELSET=M; 3.; *BOUNDARY; WALL, 1, 3`;
    const deck = HELD_BAR + lines(parts) + step("*DLOAD; M, GRAV, 10., 0., 0., 1.");
    expect(await stretches(deck)).toEqual(near([30 / (12.5 + 5 + 2 + 0.5)]));
  });

  it.each([
    ["CPS4", "0.5", 0.04],
    ["CPS4R", "", 0.02],
    ["CPE4", "2.", 0.01 * (1 - 0.25 ** 2)],
    ["CAX4", "7.", 2 / 100 / Math.PI],
  ])("has the plane element %s", async (type, thickness, expected) => {
    const forces = type === "CAX4" ? [4 / 3, 2 / 3] : [1, 1];
    const deck = `*NODE; 1,0,0; 2,1,0; 3,1,1; 4,0,1; *ELEMENT, TYPE=${type}, ELSET=E; 1, 1,2,3,4; *MATERIAL, NAME=M; *ELASTIC; 100, 0.25
*SOLID SECTION, ELSET=E, MATERIAL=M; ${thickness}; *BOUNDARY; 1, 1, 6; 2, 2; 4, 1`;
    const [{ at }] = await runJob(lines(deck) + step(`*CLOAD; 3, 2, ${forces[0]}; 4, 2, ${forces[1]}`));
    expect(at(3)[1]).toBeCloseTo(expected, 10);
  });

  it("places the sections and axes of a part with its instance", async () => {
    const [part, material] = BAR.replace(/\*SOLID.*\n/, "").split(/(?=\*MATERIAL)/);
    const deck = `*PART, NAME=P; ${part}*ORIENTATION, NAME=O; 0,0,1, 1,0,0; *SOLID SECTION, ELSET=BAR, MATERIAL=STEEL, ORIENTATION=O; *END PART
*ASSEMBLY, NAME=A; *INSTANCE, NAME=I, PART=P; 5, 0, 0; 0,0,0, 0,1,0, 90.; *END INSTANCE; *END ASSEMBLY
${material.replace("*ELASTIC\n100., 0.", "*ELASTIC, TYPE=ENG; 50., 2., 3., 0., 0., 0., 1., 1.; 1.")}*BOUNDARY; I.BASE, ENCASTRE`;
    const [{ at }] = await runJob(lines(deck) + step("*DSLOAD; I.END, P, -4."));
    expect(at(21)).toEqual(near([0.16, 0, 0]));
  });
});

describe("several steps", () => {
  it("keep, replace and remove loads, with one set of element matrices", async () => {
    const bodies = [
      PULL,
      "*DLOAD; 9, P2, -1.",
      "*CLOAD; TIP, 3, 2.",
      "*CLOAD, OP=NEW",
      "*DLOAD, OP=NEW; *CLOAD; TIP,3,1.; *CLOAD, OP=NEW",
    ];
    const results = await runJob(HELD_BAR + bodies.map((body) => step(body)).join(""));
    expect(results.map(({ at }) => at(21)[2])).toEqual(near([0.08, 0.1, 0.18, 0.02, 0.08]));
    expect(new Set(results.map(({ model }) => model.system.elements)).size).toBe(1);
  });

  it("change, freeze and release supports", async () => {
    const bodies = [
      PULL,
      "*CLOAD, OP=NEW; *BOUNDARY, FIXED; TIP, 3",
      "*BOUNDARY; TIP, 3, 3, 2.",
      `*BOUNDARY, OP=NEW; BASE, 1, 3; ${PULL}`,
    ];
    expect(await stretches(HELD_BAR + bodies.map((body) => step(body)).join(""))).toEqual(near([0.08, 0.08, 2, 0.08]));
  });

  it.each([
    ["", "", [1, 1]],
    [", TIME=TOTAL TIME", "", [1, 1.5]],
    ["", ", TIME DELAY=1.", [0.5, 0.5]],
    [", SHIFTX=-1., SHIFTY=2.", "", [3.5, 3.5]],
  ])("take an amplitude at their end%s%s", async (kind, delay, factors) => {
    const first = step(`*CLOAD, AMPLITUDE=RAMP${delay}; TIP, 3, 1.`, "*STATIC; 0.1, 2.");
    const deck = HELD_BAR + lines(`*AMPLITUDE, NAME=ramp${kind}; 0., 0., 4., 2.`) + first + step("");
    expect(await stretches(deck)).toEqual(near(factors.map((factor) => 0.08 * factor)));
  });

  it("give the temperatures of a heat step to a static one", async () => {
    const heat = step("*BOUNDARY; BASE, 11, 11, 0.; TIP, 11, 11, 100.", "*HEAT TRANSFER, STEADY STATE");
    const rollers = lines("*BOUNDARY; BASE, 3; ALL, 1, 2");
    expect(await stretches(BAR + rollers + heat + step(""))).toEqual(near([100, 0.1]));
  });
});

it.each([
  ["*CFLUX; TIP, 11, 2.", 14],
  ["*DFLUX; 9, S2, 8.", 14],
  ["*DSFLUX; END, S, 8.", 14],
  ["*DFLUX; BAR, BF, 6.", 13],
  ["*FILM; 9, F2, 40., 2.", 25],
  ["*SFILM; END, F, 40., 2.", 25],
])("conducts heat from %s", async (body, expected) => {
  const deck =
    BAR.replace("C3D8", "DC3D8") + step(`*BOUNDARY; BASE, 0, 0, 10.; ${body}`, "*HEAT TRANSFER, STEADY STATE");
  expect(await stretches(deck)).toEqual(near([expected]));
});

it("solves a free part whose load is in balance, and says so", async () => {
  const turned = lines("*TRANSFORM, NSET=ALL, TYPE=C; 0.5, 0.5, 0, 0.5, 0.5, 1; *BOUNDARY; ALL, 2");
  const [{ at, warnings }] = await runJob(BAR + turned + step("*TEMPERATURE; ALL, 70."));
  expect([at(1)[2], at(21)[2]]).toEqual(near([-0.07, 0.07]));
  expect(warnings.map(({ code }) => code)).toEqual(["notHeld"]);
});

describe("a slender column", () => {
  const side = 0.02;
  const layers = [...Array(41).keys()];
  const corners = [
    [0, 0],
    [side, 0],
    [side, 2 * side],
    [0, 2 * side],
  ];
  const column =
    lines(`*NODE; ${layers.flatMap((k) => corners.map((xy, a) => `${4 * k + a + 1}, ${xy}, ${k / 40}`)).join("; ")}
*ELEMENT, TYPE=C3D8I, ELSET=E; ${layers
      .slice(1)
      .map((k) => [k, ...layers.slice(1, 9).map((a) => 4 * k - 4 + a)])
      .join("; ")}
*NSET, NSET=FOOT, GENERATE; 1, 4; *NSET, NSET=TOP, GENERATE; 161, 164; *BOUNDARY; FOOT, 1, 3
*MATERIAL, NAME=M; *ELASTIC; 1e9, 0.; *DENSITY; 2.; *SOLID SECTION, ELSET=E, MATERIAL=M`);
  const rigidity = (1e9 * side ** 4) / 6;
  const euler = (Math.PI ** 2 * rigidity) / 4;
  const lowest = (1.875104 ** 4 * rigidity) / (4 * side ** 2);
  const pushed = (force) => `*CLOAD; TOP, 3, ${-force / 4}`;
  const ratios = (values, unit) => values.map((value) => expect.closeTo(value / unit, 1.7));

  it("rings at a cantilever's frequencies, within a range", async () => {
    const above = (1.5 * Math.sqrt(lowest)) / (2 * Math.PI);
    const [all, some] = await runJob(column + step("", "*FREQUENCY; 2") + step("", `*FREQUENCY; 2, ${above}`));
    expect([1, 4]).toEqual(ratios(all.eigenvalues, lowest));
    expect([4]).toEqual(ratios(some.eigenvalues, lowest));
  });

  it("buckles at Euler's load, whatever came before, unless that is a preload", async () => {
    const buckle = (head) => step(pushed(1), "*BUCKLE; 1", head);
    const [, preloaded, plain] = await runJob(
      column + step(pushed(euler / 4)) + buckle("*STEP, PERTURBATION") + buckle(),
    );
    expect([0.75, 1]).toEqual(ratios([...preloaded.factors, ...plain.factors], euler));
  });

  it("stops ringing under that load", async () => {
    const [, { eigenvalues }] = await runJob(
      column + step(pushed(euler)) + step("", "*FREQUENCY; 1", "*STEP, PERTURBATION"),
    );
    expect([0]).toEqual(ratios(eigenvalues, lowest));
  });

  it("says that only the reversed load buckles it", async () => {
    const [{ factors, warnings }] = await runJob(column + step(pushed(-1), "*BUCKLE; 1"));
    expect([-1]).toEqual(ratios(factors, euler));
    expect(warnings[0].code).toBe("reversedLoad");
  });
});

it("names all that it lacks in one message, each with its line", async () => {
  const model =
    HELD_BAR.replace("*DENSITY", "*PLASTIC\n1., 0.\n*DENSITY") + lines("*ELEMENT, TYPE=S4; 1, 1,2,3,4; *CONTACT PAIR");
  const deck =
    model + step("*DLOAD; 9, P2NU, 1.; *CLOAD, USER", "*STATIC", "*STEP, NLGEOM") + step("", "*HEAT TRANSFER");
  const { code, message } = await failureOf(read(deck));
  const lineOf = (word) => deck.split("\n").findIndex((line) => line.includes(word)) + 1;
  const words = ["*PLASTIC", "S4", "*CONTACT PAIR", "NLGEOM", "P2NU", "USER", "*HEAT TRANSFER"];
  expect(code).toBe("unsupported");
  expect(message.split("\n")).toHaveLength(words.length);
  message.split("\n").forEach((line, k) => {
    expect(line).toContain(`job.inp, line ${lineOf(words[k])}: `);
    expect(line).toContain(words[k]);
  });
});

it("ignores output requests, and warns of a load that acts on nothing", async () => {
  const [{ warnings }] = await runJob(HELD_BAR + step("*NODE PRINT, NSET=ALL; U; *EL FILE; S; *CLOAD; TIP, 4, 1."));
  expect(warnings).toEqual([{ code: "notApplied", message: expect.stringMatching(/degree of freedom 4/) }]);
});

it.each([
  [BAR + step(PULL), "singular", /not held by anything/],
  [BAR + step(`*BOUNDARY; 1, 1, 3; ${PULL}`), "singular", /not held against every motion/],
  [BAR + step("*CFLUX; TIP, 11, 1.", "*HEAT TRANSFER, STEADY STATE"), "singular", /not in balance/],
  [HELD_BAR, "invalidFile", /expected a \*STEP/],
  [HELD_BAR + lines("*STEP; *STATIC"), "invalidFile", /cut short/],
  [HELD_BAR + step("*CLOAD; TOP, 3, 1."), "invalidFile", /line \d+: no node or node set "TOP"/],
  [HELD_BAR + step("*CLOAD, AMPLITUDE=A; TIP, 3, 1."), "invalidFile", /no amplitude "A"/],
  [HELD_BAR.replace("100., 0.", "100., 0.5") + step(PULL), "invalidFile", /line \d+: .*Poisson's ratio/],
  [HELD_BAR.replace(/\*SOLID.*\n/, "") + step(PULL), "invalidFile", /have no \*SOLID SECTION/],
  [HELD_BAR.replace("*DENSITY\n5.\n", "") + step("", "*FREQUENCY; 3"), "invalidFile", /"STEEL" needs \*DENSITY/],
])("refuses a faulty deck (%#)", async (deck, code, message) => {
  expect(await failureOf(runJob(deck))).toMatchObject({ code, message: expect.stringMatching(message) });
});

it("answers any mutation of a deck with steps that assemble, or a SolverError", async () => {
  const links = `*NODE; 50, 0.5, 0.5, 3.; 51, 0, 0, 0; *ORIENTATION, NAME=O, SYSTEM=C; 5,5,0, 5,5,1; *TRANSFORM, NSET=TIP, TYPE=C; 5,5,0, 5,5,1
*EQUATION; 2; 11, 1, 1., 12, 1, -1.; *COUPLING, REF NODE=50, SURFACE=END, ORIENTATION=O; *DISTRIBUTING; 1, 6
*RIGID BODY, NSET=TIP, ROT NODE=51; *SURFACE, NAME=MID; 7, S2; *SURFACE, NAME=LOW; 9, S1; *TIE, NAME=T; LOW, MID
*ELEMENT, TYPE=SPRING2, ELSET=S; 30, 11, 22; *SPRING, ELSET=S; 1, 2; 5.; *AMPLITUDE, NAME=A; 0, 0, 1, 2`;
  const steps = [
    step("*CLOAD, AMPLITUDE=A; 50, 5, 1.; *DLOAD; 7, P3, 1.; BAR, CENTRIF, 4., 0,0,0, 0,0,1; *TEMPERATURE; TIP, 5."),
    step("*FILM; 9, F2, 4., 2.; *CFLUX; 11, 11, 1.; *DFLUX; BAR, BF, 1.", "*HEAT TRANSFER, STEADY STATE; 1., 1."),
    step("*BOUNDARY, FIXED; 11, 1, 2", "*FREQUENCY; 3, 0., 9.", "*STEP, PERTURBATION"),
  ];
  const deck = HELD_BAR + lines(links) + steps.join("");
  const insertions = [...'0149 \n-.,*="', "", "99999", "2147483648", "e300", "e999", "TIP", "\n*STEP\n"];
  const edit = fc.tuple(
    fc.noBias(fc.nat(deck.length)),
    fc.constantFrom(0, 0, 1, 1, 3, 40),
    fc.constantFrom(...insertions),
  );
  const outcomes = { read: 0, refused: 0 };
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 2 }), async (edits) => {
    const text = edits.reduce(
      (own, [at, removed, inserted]) => own.slice(0, at) + inserted + own.slice(at + removed),
      deck,
    );
    const job = await read(text).catch((error) => error);
    outcomes[job instanceof Error ? "refused" : "read"]++;
    if (job instanceof Error)
      expect([job instanceof SolverError, job.message]).toEqual([true, expect.stringMatching(/^job\.inp[,:] /)]);
    else await inspectSteps(job.mesh, job.steps).catch((error) => expect(error).toBeInstanceOf(SolverError));
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(50);
});

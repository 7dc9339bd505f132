import { METHODS } from "../solver/catalogue/index.js";
import { MODELS, PHYSICS } from "./problems/index.js";

/** Names in lines of about 80 characters, of which all but the first have so much `indent`. */
function listed(names: string[], indent: number): string {
  return names.join(", ").replace(/(.{60,80},) /g, `$1\n${" ".repeat(indent)}`);
}

const GROUPS = `GROUP is a physical group's name or tag, "boundary" for the outer boundary, or a selector:
  x:min, z:max, y:0.5     a plane
  box:X,Y,Z,X,Y,Z         all between two corners
  face:X,Y,Z, edge:X,Y,Z  the smooth face or edge at a point`;

const MATRIX_OPTIONS = `Matrix
  --rhs FILE              right-hand sides, one a column (those in the matrix file, or else A*1); also CSV
  --unknowns-per-node N   consecutive unknowns that share a node (from the pattern)
  --coordinates FILE      positions of the nodes, one row each`;

const PHYSICS_OPTIONS = `Elasticity
  --fix GROUP[=X,Y,Z]     hold a group, in place by default; or some of its x,y,z, as in GROUP=x,z; repeats
  --load X,Y,Z            force per unit volume (0)
  --traction GROUP=X,Y,Z  force per unit area; repeats
  --pressure GROUP=P      against the outward normal; repeats
  --density RHO, --gravity X,Y,Z
  --young E               Young's modulus (1)
  --poisson-ratio NU      (0.3)
  --plane stress|strain|axisymmetric, --thickness T
                          for a plane mesh, whose vectors are X,Y; the last two for Poisson too

Poisson (heat, potential, seepage)
  --fix GROUP[=VALUE]     hold a group, at 0 by default; repeats
  --load F                source per unit volume (0)
  --flux GROUP=Q          inflow per unit area; repeats
  --conductivity K        (1)

Stokes and Navier-Stokes (any other boundary is a wall at rest)
  --viscosity NU          kinematic (1 for Stokes)
  --inflow GROUP=X,Y,Z    mean velocity; repeats
  --profile developed|uniform
  --wall GROUP[=X,Y,Z]    a wall, at rest by default; repeats
  --outflow GROUP[=P]     an open side, at pressure 0 by default; repeats
  --load X,Y,Z            force per unit volume (0)
  --force GROUP           report the force on a wall; repeats
  --max-steps N, --step-tolerance T
                          of the Picard iteration (100, 1e-6)

Darcy (--fix holds the pressure; --load and --flux are as for Poisson)
  --permeability [GROUP=]K  over the viscosity (1); repeats
  --source GROUP=F        source per unit volume of a group; repeats

Plates and shells (also --young, --poisson-ratio, and --load for the weight)
  --thickness T
  --fix GROUP[=MOTIONS]   clamp a group, or hold some of x,y,z,rx,ry,rz; repeats
  --support GROUP         hold a group in place, free to turn; repeats
  --pressure P            along the normal (0)
  --force GROUP=X,Y,Z, --moment GROUP=X,Y,Z
                          at each point, or per unit length or area; repeat
  --element NAME          dkt, hct or mindlin (dkt)

Maxwell, curl(A curl u) + B u = load, on tetrahedra
  --fix GROUP[=X,Y,Z]     set the tangential field, to 0 by default; repeats
  --load X,Y,Z            (0)
  --alpha A, --beta B     (1)`;

const MODEL_OPTIONS = `Models
  --reynolds RE           for cavity2d and cavity3d (100)
  --scheme NAME           for dg2d: ip, br2, brezzi, ldg or cdg (br2)
  --degree P              for dg2d, 0 to 5 (1)`;

const SOLVER_OPTIONS = `Solver
  --method NAME           ${listed(["auto (default)", ...Object.keys(METHODS)], 26)}
  --tolerance T           relative residual (1e-8)
  --max-iterations N      (1000)
  --threads N, --subdomains N, --levels N
                          chosen from the machine and the problem by default`;

const MORE_SOLVER_OPTIONS = `  --find-null-space       solve a singular system whose load is in balance, such as a frame with loose nodes
  --mpi                   under mpirun: BDDC across processes, for a mesh or a model; --out is FILE.pvtu`;

function outputOptions(files: string): string {
  return `Output
  --out FILE              save the solution: ${files}
  --report FILE.html      save one page with pictures, the convergence, the times and the options
  --probe X,Y,Z           print the fields at a point; repeats
  --json                  print one JSON object instead of the summary
  --verbose               add the time of each phase`;
}

const ENDING = `Warnings go to standard error, or into "warnings" with --json.
Exit status: 0 solved, 1 not solvable or not converged or a row fails, 2 bad input or usage.`;

interface Page {
  purpose: string;
  examples: string[];
  /** Paragraphs. */
  details: string[];
}

const PAGES: Record<string, Page> = {
  solve: {
    purpose: "solve a mesh, a case file or a matrix",
    examples: [
      "solve part.msh --physics elasticity --young 210000 --fix x:min --traction x:max=0,0,-1 --report part.html",
      "solve case.json --out part.vtu",
      "solve A.mtx --rhs b.mtx --out x.mtx",
    ],
    details: [
      `Usage
  substruct solve MESH --physics PHYSICS [options]
  substruct solve CASE.json [options]
  substruct solve MATRIX [--rhs FILE] [options]`,
      `MESH is a Gmsh or Abaqus file, and MATRIX a Matrix Market, Harwell-Boeing or Rutherford-Boeing one.
CASE.json names a mesh with its materials and boundary conditions; see case.schema.json. Any input may be gzipped.
PHYSICS is one of ${listed(Object.keys(PHYSICS), 2)}.
Units are yours to choose, and must be consistent: with mm and N, stresses are in MPa and densities in t/mm^3.`,
      GROUPS,
      PHYSICS_OPTIONS,
      MATRIX_OPTIONS,
      `${SOLVER_OPTIONS}\n${MORE_SOLVER_OPTIONS}`,
      outputOptions("FILE.mtx for a matrix, FILE.vtu (ParaView) for a mesh"),
    ],
  },
  modes: {
    purpose: "find natural frequencies or buckling loads",
    examples: [
      "modes part.msh --physics elasticity --young 210000 --density 7.85e-9 --fix x:min --report modes.html",
      "modes part.msh --physics elasticity --young 210000 --fix x:min --traction x:max=-1,0,0 --buckling",
      "modes K.mtx --mass M.mtx --count 20",
    ],
    details: [
      "It takes a mesh, a case file or a matrix. Materials, supports and threads are as in substruct solve --help.",
      `Modes (for a matrix, a case, or a mesh with poisson, elasticity, plate or shell)
  --count N               how many (10)
  --near X                the eigenvalues nearest to X, in place of the lowest; X is (2 pi frequency)^2
  --mass FILE             for a matrix: the mass matrix, or its diagonal (the identity)
  --lumped                for a mesh: a diagonal mass
  --buckling              for a mesh: the factors of its loads at which it buckles
  --method NAME           also lanczos or lobpcg; any other is LOBPCG's preconditioner
  --tolerance T           (1e-6)`,
      GROUPS,
      outputOptions("FILE.mtx for a matrix, FILE.vtu (ParaView) for a mesh").replace(/ +--probe.*\n/, ""),
    ],
  },
  run: {
    purpose: "run an Abaqus or CalculiX deck as written",
    examples: ["run job.inp --report job.html", "run job.inp --out job.frd", "run job.inp --probe 10,0,5 --json"],
    details: [
      "A keyword that would change the answer and is not supported is refused, with its file and line.",
      SOLVER_OPTIONS,
      outputOptions("FILE.vtu for ParaView, or FILE.frd for FreeCAD and PrePoMax"),
    ],
  },
  info: {
    purpose: "say what a file holds, and whether a deck will run",
    examples: ["info part.msh", "info job.inp", "info A.mtx --json"],
    details: ["It solves nothing. --json prints one JSON object instead of the summary."],
  },
  model: {
    purpose: "solve a built-in problem on a square or a cube",
    examples: [
      "model elasticity3d --cells 32",
      "model cavity2d --cells 32 --reynolds 400 --report cavity.html",
      "model von-karman --cells 16 --steps 40 --out branch.csv",
    ],
    details: [
      `Usage
  substruct model MODEL --cells N [options]
  substruct model von-karman [--cells N] [--steps N] [--out branch.csv]`,
      `MODEL is one of ${listed(Object.keys(MODELS), 2)}.`,
      `${MODEL_OPTIONS}\n  --max-steps N, --step-tolerance T\n                          of a cavity's Picard iteration (100, 1e-6)`,
      `${SOLVER_OPTIONS}\n${MORE_SOLVER_OPTIONS}`,
      outputOptions("FILE.vtu (ParaView)"),
    ],
  },
  reproduce: {
    purpose: "repeat the experiments of the published papers",
    examples: ["reproduce", "reproduce kus-sistek-2017 --full", "reproduce --markdown"],
    details: [
      `Usage
  substruct reproduce [PAPER] [--full] [--json | --markdown]`,
      "PAPER is one of the sources; without it, all are run. --full adds the rows that take minutes.",
    ],
  },
};

function examplesOf(lines: string[]): string {
  return ["Examples", ...lines.map((line) => `  substruct ${line}`)].join("\n");
}

function overview(): string[] {
  const commands = Object.entries(PAGES).map(([name, { purpose }]) => `  ${name.padEnd(12)}${purpose}`);
  return [
    "substruct solves finite element models and sparse linear systems.",
    examplesOf([PAGES.solve.examples[0], PAGES.run.examples[0], PAGES.solve.examples[2]]),
    ["Commands", ...commands].join("\n"),
    "substruct COMMAND --help lists a command's options, and substruct --version prints the version.",
  ];
}

/** A command's own help, or the overview for any other word. */
export function helpText(command = ""): string {
  const page = Object.hasOwn(PAGES, command) ? PAGES[command] : undefined;
  const parts = page
    ? [`substruct ${command}: ${page.purpose}.`, examplesOf(page.examples), ...page.details]
    : overview();
  return `${[...parts, ENDING].join("\n\n")}\n`;
}

import { METHODS } from "../solver/catalogue/index.js";
import { MODELS, PHYSICS } from "./problems/index.js";

/** Names in lines of about 80 characters, of which all but the first have so much `indent`. */
function listed(names: string[], indent: number): string {
  return names.join(", ").replace(/(.{60,80},) /g, `$1\n${" ".repeat(indent)}`);
}

export function helpText(): string {
  return `Solves sparse systems and finite element models by domain decomposition.

Usage
  substruct solve MATRIX [--rhs FILE] [--out x.mtx] [options]
  substruct solve MESH --physics PHYSICS [options]
  substruct solve CASE.json [options]
  substruct modes MATRIX [--mass FILE] [--count N] [--near X] [options]
  substruct modes MESH --physics PHYSICS --density RHO [--count N] [options]
  substruct run DECK.inp [--out FILE.vtu | FILE.frd] [options]
  substruct info FILE [--json]
  substruct model MODEL --cells N [options]
  substruct model von-karman [--cells N] [--steps N] [--out branch.csv]
  substruct reproduce [PAPER] [--full] [--json | --markdown]

  MATRIX is a Matrix Market, Harwell-Boeing or Rutherford-Boeing file, and MESH a Gmsh or Abaqus one.
  CASE.json names a mesh with its materials and conditions; see case.schema.json. Any input may be gzipped.
  DECK.inp is an Abaqus or CalculiX deck, run as written; info says whether it will run.
  GROUP is a physical group's name or tag, or "boundary" for the outer boundary.
  PHYSICS is one of ${listed(Object.keys(PHYSICS), 4)}.
  MODEL is one of ${listed(Object.keys(MODELS), 4)}.
  PAPER is one of the sources, such as kus-sistek-2017; without it, all are run. --full adds the rows that take minutes.

Matrix
  --rhs FILE              right-hand sides, one a column (those in the matrix file, or else A*1); also CSV
  --unknowns-per-node N   consecutive unknowns that share a node (from the pattern)
  --coordinates FILE      positions of the nodes, one row each

Poisson (heat, potential, seepage)
  --fix GROUP[=VALUE]     hold a group, at 0 by default; repeats
  --load F                source per unit volume (0)
  --flux GROUP=Q          inflow per unit area; repeats
  --conductivity K        (1)

Elasticity
  --fix GROUP[=X,Y,Z]     hold a group, in place by default; or some of its x,y,z, as in GROUP=x,z; repeats
  --load X,Y,Z            force per unit volume (0)
  --traction GROUP=X,Y,Z  force per unit area; repeats
  --pressure GROUP=P      against the outward normal; repeats
  --density RHO, --gravity X,Y,Z
  --young E               Young's modulus (1)
  --poisson-ratio NU      (0.3)
  --plane stress|strain|axisymmetric, --thickness T
                          for a plane mesh, whose vectors are X,Y; the last two for Poisson too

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
  --alpha A, --beta B     (1)

Modes (for a matrix, a case, or a mesh with poisson, elasticity, plate or shell)
  --count N               how many (10)
  --near X                the eigenvalues nearest to X, in place of the lowest; X is (2 pi frequency)^2
  --mass FILE             for a matrix: the mass matrix, or its diagonal (the identity)
  --lumped                for a mesh: a diagonal mass
  --buckling              for a mesh: the factors of its loads at which it buckles
  --method NAME           also lanczos or lobpcg; any other is LOBPCG's preconditioner
  --tolerance T           (1e-6)

Models
  --reynolds RE           for cavity2d and cavity3d (100)
  --scheme NAME           for dg2d: ip, br2, brezzi, ldg or cdg (br2)
  --degree P              for dg2d, 0 to 5 (1)

Solver
  --method NAME           ${listed(["auto (default)", ...Object.keys(METHODS)], 26)}
  --tolerance T           relative residual (1e-8)
  --max-iterations N      (1000)
  --threads N, --subdomains N, --levels N
                          chosen from the machine and the problem by default
  --find-null-space       solve a singular system whose load is in balance, such as a frame with loose nodes
  --mpi                   under mpirun: BDDC across processes, for a mesh or a model; --out is FILE.pvtu

Output
  --out FILE              save the solution: FILE.mtx for a matrix, FILE.vtu (ParaView) for a mesh
  --report FILE.html      save one page with pictures, the convergence, the times and the options
  --probe X,Y,Z           print the fields at a point; repeats
  --json                  print one JSON object instead of the summary
  --verbose               add the time of each phase
  --help, --version

Examples
  substruct solve A.mtx --rhs b.mtx --out x.mtx
  substruct solve bracket.msh --physics elasticity --fix bolts --load 0,0,-1 --out bracket.vtu

Warnings go to standard error, or into "warnings" with --json.
Exit status: 0 solved, 1 not solvable or not converged or a row fails, 2 bad input or usage.
`;
}

import { MODEL_NAMES } from "../studies/models.js";

export function helpText(): string {
  return `Solves sparse systems and finite element models by domain decomposition.

Usage
  substruct solve MATRIX [--rhs FILE] [--out x.mtx] [options]
  substruct solve MESH.msh --physics poisson|elasticity|maxwell --fix GROUP [options]
  substruct model NAME --cells N [options]
  substruct model von-karman [--cells N] [--steps N] [--out branch.csv]
  substruct reproduce [PAPER] [--full] [--json | --markdown]

  MATRIX is a Matrix Market, Harwell-Boeing or Rutherford-Boeing file. Any input may be gzipped.
  GROUP is a physical group's name or tag, or "boundary" for the outer boundary.
  NAME is one of ${MODEL_NAMES.join(", ")}.
  PAPER is one of the sources, such as kus-sistek-2017; without it, all are run. --full adds the rows that take minutes.

Matrix
  --rhs FILE              right-hand sides, one a column (those in the matrix file, or else A*1)
  --unknowns-per-node N   consecutive unknowns that share a node (from the pattern)
  --coordinates FILE      positions of the nodes, one row each

Poisson (heat, potential, seepage)
  --fix GROUP[=VALUE]     hold a group, at 0 by default; repeats
  --load F                source per unit volume (0)
  --flux GROUP=Q          inflow per unit area; repeats
  --conductivity K        (1)

Elasticity
  --fix GROUP[=X,Y,Z]     hold a group, in place by default; repeats
  --load X,Y,Z            force per unit volume (0)
  --traction GROUP=X,Y,Z  force per unit area; repeats
  --young E               Young's modulus (1)
  --poisson-ratio NU      (0.3)
  --plane stress|strain   for a plane mesh, whose vectors are X,Y

Maxwell, curl(A curl u) + B u = load, on tetrahedra
  --fix GROUP[=X,Y,Z]     set the tangential field, to 0 by default; repeats
  --load X,Y,Z            (0)
  --alpha A, --beta B     (1)

Solver
  --method NAME           auto, direct, bddc, multigrid, schwarz, vertexPatches,
                          cg, minres, gmres, bicg or bicgstab (auto)
  --tolerance T           relative residual (1e-8)
  --max-iterations N      (1000)
  --threads N, --subdomains N, --levels N
                          chosen from the machine and the problem by default

Output
  --out FILE              save the solution: FILE.mtx for a matrix, FILE.vtu (ParaView) for a mesh
  --json                  print one JSON object instead of the summary
  --verbose               add the time of each phase
  --help, --version

Examples
  substruct solve A.mtx --rhs b.mtx --out x.mtx
  substruct solve bracket.msh --physics elasticity --fix bolts --load 0,0,-1 --out bracket.vtu

Exit status: 0 solved, 1 not solvable or not converged or a row fails, 2 bad input or usage.
`;
}

import { checkFinite, describeValue, invalidInput } from "../checks.js";
import type { HostOperator, HostOperators, Problem } from "../input/problem.js";
import type { Goal, Operator, Operators } from "../krylov/contract.js";
import { iterate, type KrylovSettings } from "../krylov/iterate.js";
import { VectorSpace } from "../krylov/space.js";
import { noise, norm } from "../linear/vectors.js";
import type { OnRoot } from "../parallel/ranks.js";
import type { Arena } from "../wasm/arena.js";
import type { Context, Method, Solved } from "./method.js";

/** The caller's function gets copies, so that it can neither spoil a vector nor hold on to the engine's memory. */
export async function callHost(
  name: string,
  operator: HostOperator,
  x: Float64Array,
  y = new Float64Array(x.length),
): Promise<Float64Array> {
  if (typeof operator !== "function")
    throw invalidInput(`${name} must be a function, but is ${describeValue(operator)}.`);
  const returned = await operator(x, y.fill(0));
  return checkFinite(`The result of ${name}`, typeof returned === "object" ? returned : y, x.length);
}

const identity: HostOperator = (x) => x;

/** A Krylov method on the caller's own functions, on one rank. */
export class MatrixFree implements Method {
  readonly shape = { subdomains: 1, levels: 1 };
  private readonly arena: Arena;
  private size = 0;
  private host!: HostOperators;

  constructor(
    private readonly context: Context,
    private readonly krylov: KrylovSettings,
  ) {
    this.arena = context.workspace.home.child();
  }

  async setup(problem: OnRoot<Problem>): Promise<void> {
    this.size = problem!.size;
    this.host = problem!.operators!;
  }

  async solve(rhs: OnRoot<Float64Array>, goal: Goal): Promise<Solved> {
    const { arena, size, host } = this;
    arena.clear();
    const [input, output] = [new Float64Array(size), new Float64Array(size)];
    const wrap =
      (name: string, operator: HostOperator): Operator =>
      async (x, y) => {
        input.set(x.view);
        y.set(await callHost(name, operator, input, output));
      };
    const wrapBoth = ({ operator, preconditioner = host.preconditioner ?? identity }: HostOperators): Operators => ({
      operator: wrap("operator", operator),
      preconditioner: wrap("preconditioner", preconditioner),
    });
    const space = new VectorSpace(arena, this.context.ranks, size);
    const system = { space, ...wrapBoth(host), transposed: host.transposed && wrapBoth(host.transposed) };
    const x = arena.doubles(size);
    return { ...(await iterate(this.krylov, system, arena.doubles(rhs!), x, goal)), x: x.copy() };
  }

  precondition(rhs: OnRoot<Float64Array>): Promise<Float64Array> {
    return callHost("preconditioner", this.host.preconditioner ?? identity, rhs!.slice());
  }

  multiply(x: OnRoot<Float64Array>): Promise<Float64Array> {
    return callHost("operator", this.host.operator, x!.slice());
  }

  /** Without the entries, all equations are taken to be of one size. */
  async equationScales(): Promise<Float64Array> {
    const x = noise(this.size);
    return x.fill(norm(await this.multiply(x)) / norm(x));
  }

  dispose(): void {
    this.arena.dispose();
  }
}

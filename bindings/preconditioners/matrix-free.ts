import { checkFinite, describeValue, invalidInput } from "../checks.js";
import type { Context } from "../distributed/context.js";
import type { Source } from "../distributed/source.js";
import { WholeVectors } from "../distributed/whole-vectors.js";
import type { HostOperator } from "../input/problem.js";
import type { Operator } from "../krylov/contract.js";
import { VectorSpace } from "../krylov/space.js";
import { sequence } from "../linear/lists.js";
import { noise, norm } from "../linear/vectors.js";
import type { Arena } from "../wasm/arena.js";
import type { Preconditioned, Preconditioner } from "./preconditioner.js";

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

/** The caller's own operator and preconditioner, on one rank. */
export class MatrixFree implements Preconditioner {
  private readonly arena: Arena;

  constructor(private readonly context: Context) {
    this.arena = context.workspace.home.child();
  }

  async setup(source: Source): Promise<Preconditioned> {
    const { arena } = this;
    const { ranks } = this.context;
    const { size, operators } = source.problem!;
    const { operator, preconditioner = identity, transposed } = operators!;
    arena.clear();
    const [input, output] = [new Float64Array(size), new Float64Array(size)];
    const wrap =
      (name: string, host: HostOperator): Operator =>
      async (x, y) => {
        input.set(x.view);
        y.set(await callHost(name, host, input, output));
      };
    const probe = noise(size);
    const scale = norm(await callHost("operator", operator, probe.slice())) / norm(probe);
    const system = {
      space: new VectorSpace(arena, ranks, size),
      symmetric: true,
      multiply: wrap("operator", operator),
      multiplyTransposed: transposed && wrap("operator", transposed.operator),
      scales: arena.doubles(size).fill(scale),
      anchors: new Int32Array(),
      vectors: new WholeVectors(ranks, { size, rankUnknowns: [sequence(size)] }),
      matrixFree: true,
    };
    return {
      system,
      apply: wrap("preconditioner", preconditioner),
      applyTransposed: transposed?.preconditioner && wrap("preconditioner", transposed.preconditioner),
      shape: { subdomains: 1, levels: 1 },
    };
  }

  dispose(): void {
    this.arena.dispose();
  }
}

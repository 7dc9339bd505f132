// Several iterations side by side. Each is written for one vector, and their products are gathered into one.
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import type { Operator } from "./contract.js";
import { withScratch } from "./many.js";

/** An iteration that waits for y ← Ax. */
interface Request {
  operator: Operator;
  x: Doubles;
  y: Doubles;
  resume(): void;
  fail(error: unknown): void;
}

/** Turns an operator into one that waits for the other iterations. */
export type Sharing = (operator: Operator) => Operator;

async function serve(arena: Arena, operator: Operator, requests: Request[]): Promise<void> {
  if (requests.length === 1) return operator(requests[0].x, requests[0].y);
  // An odd one out goes twice.
  const even = requests.length % 2 ? [...requests, requests[0]] : requests;
  const [width, size] = [even.length, even[0].x.length];
  return withScratch(arena, async (scratch) => {
    const [x, y] = [scratch.room(size * width), scratch.room(size * width)];
    scratch.kernels.interleave(size, width, scratch.ints(even.map((own) => own.x.address)), false, x);
    await operator.many!(x, y, width);
    scratch.kernels.interleave(size, width, scratch.ints(even.map((own) => own.y.address)), true, y);
  });
}

/**
 * Only one of the `iterations` runs at a time, until it needs a shared operator, so their messages keep the same order
 * on every rank. If one fails, all end. Their vectors must be in the engine of `arena`.
 */
export async function inLockstep<Result>(
  arena: Arena,
  iterations: ((share: Sharing) => Promise<Result>)[],
): Promise<Result[]> {
  let waiting: Request[] = [];
  let turn: { end(): void; fail(error: unknown): void };
  const takeTurn = (start: () => void): Promise<void> => new Promise((end, fail) => ((turn = { end, fail }), start()));
  const share: Sharing = (operator) =>
    operator.many
      ? (x, y) => new Promise((resume, fail) => (waiting.push({ operator, x, y, resume, fail }), turn.end()))
      : operator;
  const results: Result[] = [];
  const ready: Request[] = [];
  try {
    for (const [j, iteration] of iterations.entries()) {
      await takeTurn(() =>
        iteration(share).then(
          (result) => ((results[j] = result), turn.end()),
          (error: unknown) => turn.fail(error),
        ),
      );
    }
    while (waiting.length > 0) {
      // Those that are out of step wait until the majority comes round to their operator.
      const groups = waiting.map(({ operator }) => waiting.filter((other) => other.operator === operator));
      ready.push(...groups.reduce((most, group) => (group.length > most.length ? group : most)));
      waiting = waiting.filter((request) => !ready.includes(request));
      await serve(arena, ready[0].operator, ready);
      while (ready.length > 0) await takeTurn(ready.shift()!.resume);
    }
    return results;
  } catch (error) {
    for (const request of [...ready, ...waiting]) await takeTurn(() => request.fail(error)).catch(() => undefined);
    throw error;
  }
}

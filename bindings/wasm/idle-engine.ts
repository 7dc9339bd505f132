// An engine takes longer to start than a small solve, so one is kept from one owner for the next.
import { Arena } from "./arena.js";
import { Engine } from "./engine.js";

/** A memory cannot shrink, so only a small one is kept. Others go to the garbage collector. */
const KEPT_BYTES = 2 ** 25;

const idleEngines = new WeakMap<WebAssembly.Module, Engine>();

/** The root arena of an engine that nothing else uses. */
export function takeEngine(module: WebAssembly.Module): Arena {
  const engine = idleEngines.get(module) ?? new Engine(module);
  idleEngines.delete(module);
  return new Arena(engine);
}

/** Runs `work` at once, in memory that lasts as long as the call. */
export function withEngine<Result>(module: WebAssembly.Module, work: (arena: Arena) => Result): Result {
  const root = takeEngine(module);
  try {
    return work(root);
  } finally {
    releaseEngine(module, root);
  }
}

export function releaseEngine(module: WebAssembly.Module, root: Arena): void {
  if (root.engine.memory.buffer.byteLength > KEPT_BYTES) return;
  root.dispose();
  idleEngines.set(module, root.engine);
}

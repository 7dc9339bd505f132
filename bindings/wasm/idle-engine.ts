// An engine takes longer to start than a small solve, so one is kept from one owner for the next.
import { Arena } from "./arena.js";
import { Engine } from "./engine.js";

/**
 * A memory cannot shrink, so only a small one is kept. One of up to `LENT_BYTES` is left to the garbage collector, but
 * serves the next owner if that comes first: its pages have been touched, which is the dearest part of using them.
 */
const [KEPT_BYTES, LENT_BYTES] = [2 ** 25, 2 ** 29];

const idleEngines = new WeakMap<WebAssembly.Module, { deref(): Engine | undefined }>();

/** The root arena of an engine that nothing else uses. */
export function takeEngine(module: WebAssembly.Module): Arena {
  const engine = idleEngines.get(module)?.deref() ?? new Engine(module);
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
  const { engine } = root;
  const { byteLength } = engine.memory.buffer;
  if (byteLength > LENT_BYTES) return;
  root.dispose();
  idleEngines.set(module, byteLength > KEPT_BYTES ? new WeakRef(engine) : { deref: () => engine });
}

import { Arena } from "./arena.js";
import { Engine } from "./engine.js";
import { loadKernels } from "./load.js";

/** A memory cannot shrink, so only a small one is kept for the next workspace. Others go to the garbage collector. */
const KEPT_BYTES = 2 ** 25;
/** An engine that holds this much gets no further tenants, which leaves the present ones room to grow. */
const FULL_BYTES = 0.75 * 2 ** 30;

let idleEngine: Engine | undefined;

/** All the WebAssembly memory of one owner, in as many engines as it takes. */
export class Workspace {
  /** For what kernels must see together, such as the vectors of an iteration. */
  readonly home: Arena;
  private readonly tenants: Arena[] = [];

  private constructor(
    private readonly module: WebAssembly.Module,
    /** One arena for each engine, shared with the parent if there is one. */
    private readonly roots: Arena[],
    private readonly isChild = false,
  ) {
    this.home = roots[0].child();
  }

  static async open(): Promise<Workspace> {
    const module = await loadKernels();
    const engine = idleEngine ?? new Engine(module);
    idleEngine = undefined;
    return new Workspace(module, [new Arena(engine)]);
  }

  /** Runs `work` with memory that lasts as long as the call. */
  static async scoped<Result>(work: (arena: Arena) => Result | Promise<Result>): Promise<Result> {
    const workspace = await Workspace.open();
    try {
      return await work(workspace.home);
    } finally {
      workspace.dispose();
    }
  }

  get bytes(): number {
    return this.roots.reduce((sum, { engine }) => sum + engine.usedBytes, 0);
  }

  /** An arena for something self-contained, such as a subdomain, in an engine with room to spare. */
  arena(): Arena {
    let root = this.roots.find(({ engine }) => engine.usedBytes < FULL_BYTES);
    if (!root) this.roots.push((root = new Arena(new Engine(this.module))));
    return this.tenants[this.tenants.push(root.child()) - 1];
  }

  /** A workspace in the same engines that can be disposed by itself. */
  child(): Workspace {
    return new Workspace(this.module, this.roots, true);
  }

  dispose(): void {
    if (this.isChild) {
      for (const arena of [this.home, ...this.tenants.splice(0)]) arena.dispose();
      return;
    }
    const [first] = this.roots.splice(0);
    if (!first || first.engine.memory.buffer.byteLength > KEPT_BYTES) return;
    first.dispose();
    idleEngine = first.engine;
  }
}

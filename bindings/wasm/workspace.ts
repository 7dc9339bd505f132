import { Arena } from "./arena.js";
import { Engine } from "./engine.js";
import { releaseEngine, takeEngine } from "./idle-engine.js";
import { loadKernels } from "./load.js";

/** An engine that holds this much gets no further tenants, which leaves the present ones room to grow. */
const FULL_BYTES = 0.75 * 2 ** 30;

interface Root {
  arena: Arena;
  /** The bytes that its tenants expect to need. */
  promised: number;
}

/** All the WebAssembly memory of one owner, in as many engines as it takes. */
export class Workspace {
  /** For what kernels must see together, such as the vectors of an iteration. */
  readonly home: Arena;
  private readonly tenants: { arena: Arena; root: Root; expected: number }[] = [];

  private constructor(
    private readonly module: WebAssembly.Module,
    /** One for each engine, shared with the parent if there is one. */
    private readonly roots: Root[],
    private readonly isChild = false,
  ) {
    this.home = roots[0].arena.child();
  }

  static async open(): Promise<Workspace> {
    const module = await loadKernels();
    return new Workspace(module, [{ arena: takeEngine(module), promised: 0 }]);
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
    return this.roots.reduce((sum, { arena }) => sum + arena.engine.usedBytes, 0);
  }

  /** An arena for something self-contained, such as a subdomain, in an engine with room for what it is `expected` to need. */
  arena(expected = 0): Arena {
    const { roots } = this;
    let root = roots.find(
      ({ arena, promised }) =>
        Math.max(arena.engine.usedBytes, promised) + Math.min(expected, FULL_BYTES / 2) < FULL_BYTES,
    );
    if (!root) roots.push((root = { arena: new Arena(new Engine(this.module)), promised: 0 }));
    root.promised += expected;
    this.tenants.push({ arena: root.arena.child(), root, expected });
    return this.tenants.at(-1)!.arena;
  }

  /** A workspace in the same engines that can be disposed by itself. */
  child(): Workspace {
    return new Workspace(this.module, this.roots, true);
  }

  dispose(): void {
    if (this.isChild) {
      this.home.dispose();
      for (const { arena, root, expected } of this.tenants.splice(0)) {
        arena.dispose();
        root.promised -= expected;
      }
      return;
    }
    const first = this.roots.splice(0)[0]?.arena;
    if (first) releaseEngine(this.module, first);
  }
}

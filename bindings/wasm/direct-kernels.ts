// The small module of substruct/sync, which is compiled without waiting.
import type { Arena } from "./arena.js";
import { decodeBase64, refusedToCompile, requireWebAssembly } from "./compile.js";
import { base64 } from "./generated/direct.js";
import { releaseEngine, takeEngine } from "./idle-engine.js";

let compiled: WebAssembly.Module | undefined;

function compile(): WebAssembly.Module {
  requireWebAssembly();
  try {
    return new WebAssembly.Module(decodeBase64(base64));
  } catch (cause) {
    const advice = " A browser that limits synchronous compilation on a page's main thread allows it in a worker.";
    throw refusedToCompile(cause, cause instanceof RangeError ? advice : "");
  }
}

/** Memory in one engine that has only the kernels of assembly/direct.ts. */
export function openDirectMemory(): { home: Arena; dispose(): void } {
  const module = (compiled ??= compile());
  const root = takeEngine(module);
  return { home: root.child(), dispose: () => releaseEngine(module, root) };
}

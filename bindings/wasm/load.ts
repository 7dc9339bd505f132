import { SolverError } from "../errors.js";
import { decodeBase64, refusedToCompile, requireWebAssembly } from "./compile.js";

/** (module (func (result v128) (f64x2.relaxed_madd (v128.const 0) (v128.const 0) (v128.const 0)))), by splats. */
const RELAXED_SIMD_PROBE = [
  [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
  [1, 5, 1, 0x60, 0, 1, 0x7b],
  [3, 2, 1, 0],
  [10, 19, 1, 17, 0, 0x41, 0, 0xfd, 0x0f, 0x41, 0, 0xfd, 0x0f, 0x41, 0, 0xfd, 0x0f, 0xfd, 0x87, 0x02, 0x0b],
].flat();

let compiled: Promise<WebAssembly.Module> | undefined;

function hasRelaxedSimd(): boolean {
  return WebAssembly.validate(Uint8Array.from(RELAXED_SIMD_PROBE));
}

/** Runs an import of embedded text, which bundlers put in a file of its own. */
export async function loadEmbedded<Module>(
  load: () => Promise<Module>,
  failure: (why: string, cause: unknown) => SolverError,
): Promise<Module> {
  try {
    return await load();
  } catch (cause) {
    throw failure(
      `did not load. If a bundler has split the program into several files, all must be deployed. ${cause}`,
      cause,
    );
  }
}

async function compile(): Promise<WebAssembly.Module> {
  requireWebAssembly();
  const { base64 } = await loadEmbedded(
    () => (hasRelaxedSimd() ? import("./generated/relaxed.js") : import("./generated/simd.js")),
    (why, cause) => new SolverError("unsupported", `The kernels ${why}`, { cause }),
  );
  return WebAssembly.compile(decodeBase64(base64)).catch((cause: unknown) => {
    throw refusedToCompile(cause);
  });
}

/** The best build of the kernels that this host runs, compiled on first use. After a failure, the next use tries again. */
export function loadKernels(): Promise<WebAssembly.Module> {
  return (compiled ??= compile().catch((error: unknown) => {
    compiled = undefined;
    throw error;
  }));
}

/** Lets a worker use its parent's module, and with it the machine code that either has optimized. */
export function adoptKernels(module: WebAssembly.Module): void {
  compiled = Promise.resolve(module);
}

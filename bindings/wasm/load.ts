import { SolverError } from "../errors.js";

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

function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  if (typeof Buffer === "function") return Buffer.from(text, "base64");
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes;
}

async function compile(): Promise<WebAssembly.Module> {
  const { base64 } = await (hasRelaxedSimd() ? import("./generated/relaxed.js") : import("./generated/simd.js"));
  return WebAssembly.compile(decodeBase64(base64)).catch((cause: unknown) => {
    const needs =
      "They need WebAssembly with SIMD, and 'wasm-unsafe-eval' in the script-src of a Content Security Policy.";
    throw new SolverError("unsupported", `The host refused to compile the kernels. ${needs}`, { cause });
  });
}

/** The best build of the kernels that this host runs, compiled on first use. */
export function loadKernels(): Promise<WebAssembly.Module> {
  return (compiled ??= compile());
}

/** Lets a worker use its parent's module, and with it the machine code that either has optimized. */
export function adoptKernels(module: WebAssembly.Module): void {
  compiled = Promise.resolve(module);
}

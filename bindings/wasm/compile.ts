// What both ways of loading the kernels need. It imports no embedded text, so that each entry bundles only its own.
import { SolverError } from "../errors.js";

export function requireWebAssembly(): void {
  if (typeof WebAssembly !== "object")
    throw new SolverError("unsupported", "This host has no WebAssembly, or has switched it off.");
}

export function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  if (typeof Buffer === "function") return Buffer.from(text, "base64");
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes;
}

export function refusedToCompile(cause: unknown, advice = ""): SolverError {
  const needs =
    "They need WebAssembly with SIMD, and 'wasm-unsafe-eval' in the script-src of a Content Security Policy.";
  return new SolverError("unsupported", `The host refused to compile the kernels. ${needs}${advice}`, { cause });
}

/** The built worker lies beside every built entry point. */
export function workerUrl(): URL {
  return new URL("./worker.js", import.meta.url);
}

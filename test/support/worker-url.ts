export function workerUrl() {
  return new URL("../../dist/worker.js", import.meta.url);
}

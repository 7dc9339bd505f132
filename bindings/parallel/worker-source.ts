/** Filled in by the build. */
declare const WORKER_SOURCE: string;

/** The bundle of runtime/worker.ts. As text it survives any bundler, needs no file, and starts from any origin. */
export const source: string = WORKER_SOURCE;

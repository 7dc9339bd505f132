/** Filled in by the build. */
declare const WEB_WORKER_SOURCE: string;

/** The bundle of runtime/web-worker.ts. As text it survives any bundler, and starts from any origin. */
export const source: string = WEB_WORKER_SOURCE;

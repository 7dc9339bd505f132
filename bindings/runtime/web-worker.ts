/** The entry point of a Web Worker. */
import type { WorkerStart } from "../parallel/workers.js";
import { servePage } from "./serve-page.js";
import { serveRank } from "./serve-rank.js";

self.onmessage = ({ data }: MessageEvent<WorkerStart>) => (data.index === 0 ? servePage : serveRank)(data);

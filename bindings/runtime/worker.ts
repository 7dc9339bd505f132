/** The entry point of a worker, in Node and on the web. */
import { nodeWorkerStart, type WorkerStart } from "../parallel/workers.js";
import { servePage } from "./serve-page.js";
import { serveRank } from "./serve-rank.js";

const start = nodeWorkerStart();
if (start) serveRank(start);
else self.onmessage = ({ data }: MessageEvent<WorkerStart>) => (data.index === 0 ? servePage : serveRank)(data);

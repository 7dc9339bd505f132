/** The entry point of a worker thread in Node. */
import { workerData } from "node:worker_threads";
import { serveRank } from "./serve-rank.js";

serveRank(workerData);

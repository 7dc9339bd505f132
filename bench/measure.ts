/** Measures one row for all.ts, in a process of its own. */
import { loadEntries } from "./catalogue.js";

const [file, id] = process.argv.slice(2);
const { row } = (await loadEntries([file])).find((entry) => entry.id === id)!;
process.send!((await row.measure()) ?? null, () => process.exit());

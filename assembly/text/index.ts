export { readEntryLines } from "./entry-lines";

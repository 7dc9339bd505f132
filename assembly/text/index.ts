export { measureDecimal } from "./decimal";
export { readEntryLines } from "./entry-lines";

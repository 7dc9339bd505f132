export { addElements, assemblePattern } from "./scatter";

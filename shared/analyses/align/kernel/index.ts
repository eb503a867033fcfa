export { interleave, scoreTape } from "./lanes";
export { configure } from "./scoring";
export { cellCount, fillBlock, startRows } from "./stripes";
export { markMoves } from "./trace";

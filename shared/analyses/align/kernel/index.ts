export { vectorBytes } from "../../../threads/kernel/vectors";
export { checkVectors } from "./check";
export { interleave, scoreTape } from "./lanes";
export { configure } from "./scoring";
export { cellCount, fillBlock, startRows } from "./stripes";
export { markMoves } from "./trace";

export { vectorBytes } from "../../../threads/kernel/vectors";
export { offer } from "./bests";
export { checkVectors } from "./check";
export { scoreTape, stateBytes } from "./lanes";
export { configure } from "./scoring";
export { cellCount, fillBlock, startRows } from "./stripes";
export { interleave, listChunks, planBytes, planCut, planUncut, sortStretches, totalSweeps } from "./tapes";
export { markMoves } from "./trace";

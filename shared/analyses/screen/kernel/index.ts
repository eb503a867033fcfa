export { faultAt, faultCode, faultRecord, parseRecords, resumeAt } from "../../../formats/sequences/kernel/parse";
export { setFlanks } from "./flanks";
export { buildExactIndex, buildRescueIndex } from "./library";
export { locateReads, matchReads } from "./match";
export { setWindows } from "./views";

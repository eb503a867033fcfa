export { faultAt, faultCode, faultRecord, parseRecords, resumeAt } from "../../../formats/sequences/kernel/parse";
export { cutExcerpts } from "./anchors";
export { matchBarcodes, pointAtTitles } from "./barcodes";
export { checkVectors } from "./check";
export { buildExactIndex, buildRescueIndex } from "./library";
export { locateReads, matchReads } from "./match";
export { setPlaces } from "./places";
export { countOutcomes, unassigned } from "./tally";

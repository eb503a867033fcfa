export { faultAt, faultCode, faultRecord, parseRecords, resumeAt } from "../../../formats/sequences/kernel/parse";
export { beginWalk, walkDiagonals } from "./diagonals";
export { pack, reverseStrand, setPlanes } from "./planes";
export { setSampling } from "./sampling";
export { clearIndex, hits, indexSeeds, scanSeeds, setIndex } from "./seeds";
export { sortRows } from "./sort";
export { anchorsPassed, rowCount, setRegion, setRules, skipAnchors } from "./windows";

export { setPowers } from "./digits";
export { namesEnd, parseRows } from "./matrix";
export { resumeAt } from "./numbers";
export { pValue, setPValueTables } from "./p-value";
export { packPanel, setPanels } from "./panel";
export { parseRecords, referencesSeen, setNameTable } from "./records";
export { formatRows } from "./rows";
export { correlateColumns, setFloor, setHistogram, setRows, setRules, untested } from "./tile";

export { resumeAt } from "./cells";
export { setPowers } from "./digits";
export { namesEnd, parseRows } from "./matrix";
export { pValue, setPValueTables } from "./p-value";
export { packPanel, setPanels } from "./panel";
export { parseRecords, referencesSeen, setNameTable } from "./records";
export { formatRows } from "./rows";
export { correlateColumns, setFloor, setHistogram, setPairs, setRows, setRules, untested } from "./tile";

export { setPowers } from "./digits";
export { parseNumbers, resumeAt } from "./numbers";
export { pValue, setPValueTables } from "./p-value";
export { packPanel, setPanels } from "./panel";
export { parseRecords, referencesSeen, setNameTable } from "./records";
export { formatRows } from "./rows";
export { correlateColumns, sampleColumns, setFloor, setRows, setRules, untested } from "./tile";

export { faultAt, faultCode, faultRecord, parseRecords, resumeAt } from "./parse";

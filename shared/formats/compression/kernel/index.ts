export { setUnit } from "./copies";
export { foldForCrc } from "./crc";
export { bitPosition, expectBlock, inflate, output, setPositions } from "./deflate";
export { findStart } from "./header";

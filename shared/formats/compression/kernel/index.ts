export { foldForCrc } from "./crc";
export { beginStream, bitPosition, inflate, output, setPositions } from "./deflate";

// Every limit on the size of an input. docs/limits.md states them for users.
import { MIB } from "./units.ts";

export const LIMITS = {
  /** One FASTQ record, one read on a line of its own, or one FASTA header. FASTA sequences have no limit. */
  recordBytes: 64 * MIB,
  /** A table that is read whole, after decompression. */
  tableBytes: 256 * MIB,
  /** The rows and the cells of such a table. */
  tableRows: 2_001_000,
  tableCells: 40_000_000,
  /** The rows of a guide library or a count table. */
  guides: 2_000_000,
  /** On one side of compare, each of whose tasks holds all the names. */
  comparedRecords: 5_000_000,
  comparedNameLength: 1000,
  jobBytes: 16 * MIB,
  /** The tasks of one round. */
  tasks: 1_000_000,
} as const;

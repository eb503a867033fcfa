// How a table is written, and what it holds.
import type { DecimalMark } from "../../../formats/tables/cells.ts";

/** All that a thread needs to parse a line. Its numbers are those of cells. */
export interface Grid {
  delimiter: string;
  decimal: DecimalMark;
  width: number;
  name: number;
  /** Names a row whose name is missing. */
  standIn?: number;
  values: Uint32Array;
  /** Only in records and long tables, which have one value on a line. */
  patient?: number;
  reference?: number;
}

/** How a file was understood. Files that were understood alike have the same. */
export interface Reading {
  kind: "records" | "matrix" | "sample";
  how: string;
  ignored: string[];
  /** A matrix has a row for each sample. */
  transposed?: boolean;
  /** A gene may have several values for a patient without that being worth a warning. */
  mayRepeat?: boolean;
  /** The headings of a matrix's values, if they may be measures of one sample rather than samples. */
  measures?: string[];
}

export interface Layout {
  grid: Grid;
  /** The headings of the values. */
  columns: string[];
  /** The bytes before the first line of data. */
  dataStart: number;
  reading: Reading;
}

/** What each column is, before the place and the decimal mark of the values are known. */
export interface Roles extends Pick<Layout, "columns" | "reading"> {
  cells: Omit<Grid, "delimiter" | "decimal" | "width">;
  /** Further rows would hardly change this. */
  isSettled: boolean;
}

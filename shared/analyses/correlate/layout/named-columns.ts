// The columns that flags name, which override what would be found.
import { InputError } from "../../../base/errors.ts";
import { excerpt } from "../../../formats/text.ts";
import type { CorrelateJob } from "../job.ts";
import { type Excerpt, findNamed, holdsText } from "./columns.ts";
import { listHeadings } from "./headings.ts";

export interface Rules
  extends Pick<CorrelateJob, "transpose" | "sampleColumns" | "geneColumn" | "valueColumn" | "against"> {
  /** No other file can add samples to this one's. */
  isAlone: boolean;
  isAgainst: boolean;
}

export interface Named {
  name?: number;
  value?: number;
  /** The columns of a matrix that are samples. */
  samples?: number[];
  /** The column of a long table that names the samples. */
  patient?: number;
}

export function namedColumns(table: Excerpt, rules: Rules, warn: (message: string) => void): Named {
  const { uri, headings } = table;
  const find = <T>(flag: string, wanted: string | number | undefined, search: (wanted: string) => T): T | undefined => {
    if (wanted === undefined) return undefined;
    const found = search(String(wanted));
    if (found !== undefined) return found;
    const fault = `${uri} has no column for ${flag} ${excerpt(String(wanted))}`;
    // Two matrices seldom have the same headings, and the flag may be meant for the other one.
    if (!rules.against) throw new InputError(`${fault}. Its columns are ${listHeadings(headings)}.`);
    warn(`${fault}, and was read without it.`);
    return undefined;
  };
  const name = find("--gene-column", rules.geneColumn, (wanted) => findNamed(table, wanted));
  const value = find("--value-column", rules.valueColumn, (wanted) => findNamed(table, wanted));
  const samples = find("--sample-columns", rules.sampleColumns, (wanted) => {
    const pattern = new RegExp(wanted);
    const matching = [...headings.keys()].filter((column) => pattern.test(headings[column]));
    return matching.length > 0 ? matching : undefined;
  });
  const namesPatients = samples?.length === 1 && (value !== undefined || holdsText(table, samples[0]));
  return namesPatients ? { name, value, patient: samples[0] } : { name, value, samples };
}

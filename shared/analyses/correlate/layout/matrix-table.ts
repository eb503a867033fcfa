// Tables with a name and its values on each line: a matrix, or the file of one sample.
import { plural } from "../../../base/units.ts";
import { isNumber } from "../../../formats/tables/cells.ts";
import { excerpt } from "../../../formats/text.ts";
import { fileName } from "../../../storage/uri.ts";
import { type Excerpt, findNameColumn, findStandIn, headingsBut, holdsText } from "./columns.ts";
import type { Reading, Roles } from "./grid.ts";
import { familyOf, isAnnotation, isShortAnnotation, measureRank, unitOf } from "./headings.ts";
import type { Named } from "./named-columns.ts";
import { checkOrientation } from "./orientation.ts";
import { type Choice, chooseSamples } from "./sample-columns.ts";

/** What is known of a matrix beside its rows. */
export interface Known extends Named {
  transpose?: boolean;
  isAgainst?: boolean;
  /** GCT says how many columns after the first describe the genes. */
  described?: number;
}

/** No tool writes more measures of one sample than this. */
const MOST_MEASURES = 12;
/** Of a table with more columns than this, those in the middle are samples unseen. */
const MOST_JUDGED = 20_000;

/** Tools write several measures of one sample, under headings that say what they are. */
function findMeasure({ headings }: Excerpt, numeric: number[]): number | undefined {
  if (numeric.length > MOST_MEASURES) return undefined;
  const rankOf = (column: number): number => measureRank(headings[column]);
  const measures = numeric.filter((column) => rankOf(column) >= 0).sort((a, b) => rankOf(a) - rankOf(b));
  const mayBeSample = (heading: string): boolean =>
    familyOf(heading) !== undefined ||
    !(measureRank(heading) >= 0 || unitOf(heading) || isAnnotation(heading) || isShortAnnotation(heading));
  const others = numeric.filter((column) => mayBeSample(headings[column]));
  return others.length > Math.min(2, measures.length) ? undefined : measures[0];
}

function findValues(table: Excerpt, name: number, texts: Set<number>, known: Known): Choice {
  const { headings, rows, hasHeader } = table;
  const given = (samples: number[]): Choice => ({ samples, isSettled: true });
  const isRowNumber = (column: number): boolean =>
    column < name && /^(|x|unnamed: 0|column 1)$/i.test(headings[column]);
  const isFilled = (column: number): boolean =>
    (hasHeader && headings[column] !== "") || rows.some((row) => isNumber(row[column]));
  const isNumeric = (column: number): boolean =>
    column !== name && !texts.has(column) && isFilled(column) && !isRowNumber(column);
  const { value, samples, described } = known;
  if (value !== undefined) return given([value]);
  if (samples) return given(samples.filter(isNumeric));
  if (described !== undefined) return given([...headings.keys()].slice(described + 1).filter(isFilled));
  const numeric = [...headings.keys()].filter(isNumeric);
  // Genes differ in scale, so their values say nothing of which columns are genes.
  if (known.transpose || numeric.length === 0)
    return given(numeric.filter((column) => !isAnnotation(headings[column])));
  const measure = findMeasure(table, numeric);
  if (measure !== undefined) return given([measure]);
  const judged = numeric.toSpliced(MOST_JUDGED / 2, numeric.length - MOST_JUDGED);
  if (known.name === undefined)
    checkOrientation(table, name, judged, known.isAgainst ? "--transpose-against" : "--transpose");
  const choice = chooseSamples(table, name, judged, known.name === undefined && !texts.has(name));
  const between = numeric.slice(MOST_JUDGED / 2, -MOST_JUDGED / 2);
  return { ...choice, samples: choice.samples.concat(between).sort((a, b) => a - b) };
}

/** Undefined if no column has values. */
export function matrixRoles(table: Excerpt, known: Known): Roles | undefined {
  const { uri, headings, hasHeader } = table;
  const texts = [...headings.keys()].filter((column) => holdsText(table, column));
  const name = known.name ?? (known.described === undefined ? findNameColumn(table, texts) : 0);
  const { samples, isSettled } = findValues(table, name, new Set(texts), known);
  if (samples.length === 0) return undefined;
  const used = new Set([name, ...samples]);
  const cells = { name, standIn: findStandIn(table, used), values: Uint32Array.from(samples) };
  const ignored = headingsBut(table, used);
  const source = hasHeader && headings[name] ? excerpt(headings[name]) : `column ${name + 1}`;
  if (samples.length === 1 && !known.transpose) {
    const reading: Reading = { kind: "sample", how: `one sample, with genes in ${source}`, ignored };
    return { cells, columns: [hasHeader ? headings[samples[0]] : ""], reading, isSettled };
  }
  const columns = samples.map((column) => (hasHeader && headings[column]) || `${fileName(uri)}:${column}`);
  const [row, column] = known.transpose ? ["sample", "gene"] : ["gene", "sample"];
  const range = `${excerpt(columns[0])} to ${excerpt(columns[columns.length - 1])}`;
  const how = `a row for each ${row}, named in ${source}, and ${plural(samples.length, column)} in columns, ${range}`;
  const mayBeMeasures = samples.length <= MOST_MEASURES && !known.samples && !columns.every(familyOf);
  return {
    cells,
    columns,
    reading: {
      kind: "matrix",
      how,
      ignored,
      transposed: known.transpose,
      measures: mayBeMeasures ? columns : undefined,
    },
    isSettled,
  };
}

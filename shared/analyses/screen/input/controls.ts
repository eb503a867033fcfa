// Which guides are negative controls, and whether the null is taken from them.
import { InputError } from "../../../base/errors.ts";
import { formatSome, plural } from "../../../base/units.ts";
import { columnKey, type Table } from "../../../formats/tables/table.ts";
import { sum } from "../../../stats/summaries.ts";
import type { ScreenJob } from "../job.ts";
import { type GuideNames, geneInId, NO_GENE } from "./guide-names.ts";
import { LEAST_SCALING_GUIDES, type Pools, poolsTooSmall } from "./pools.ts";

/** What libraries call their controls, in lower case, with nothing between words and without a number at the end. */
const CONTROL_NAMES = [
  /non?target|safeharbou?r|safetarget|intergenic|nongenic|scramble/,
  /^(sg|0)?(neg(ative)?|nt|noncutting|cutting|random)?(controls?|ctrls?|ctl)(sg|sgrna|guide|grna)?$/,
  /^neg(ative)?(control|ctrl)/,
  /^(sg|0)?(ntc|negative|safe|random|noncutting|aavs|rosa|chr\d+(rand|promiscuous))$/,
  /^(nosite|nocurrent|onenongenesite|(potentially)?inactive\d+t|brdn)/,
  /^(sg)?(lacz|luciferase|e?gfp|rfp|mcherry|renilla)$/,
];
const CONTROL_NAME = new RegExp(CONTROL_NAMES.map(({ source }) => source).join("|"));
/** These are also genes, or could be. They are controls if numbered, as NT_12 is, or if they have very many guides. */
const DOUBTFUL_NAME = /^(sg)?(ctrl|ctl|nt|nc|neg|scr|luc)([ _.-]\d+|\d{2,})?$/i;
const MOST_GUIDES_OF_GENE = 20;

/** Whether a gene's name says that its guides are negative controls. A pair of genes must be controls both. */
export function isControlName(gene: string, guides = 1): boolean {
  if (gene.includes("+")) return gene.split("+").every((part) => isControlName(part, guides));
  if (DOUBTFUL_NAME.test(gene)) return /\d$|^sg/i.test(gene) || guides > MOST_GUIDES_OF_GENE;
  return CONTROL_NAME.test(columnKey(gene).replace(/\d+$/, ""));
}

/** Fewer controls than this say too little about the tails of the null. */
const LEAST_NULL_CONTROLS = 30;
/** In a library of this many genes most do nothing, and their guides, which cut, are a better null than guides that do not. */
const GENOME_WIDE_GENES = 2000;

export interface Controls {
  /** 1 for each row of the library that is a control. */
  isControl: Uint8Array;
  nullFrom: "data" | "controls";
}

function listedControls(
  { uri, rows, delimiter }: Table,
  { ids, genes }: GuideNames,
  warn: (message: string) => void,
): Set<string> {
  const known = new Set([...ids, ...genes]);
  const entries = rows.map((row) =>
    delimiter === " " && known.has(row.join(" ")) ? row.join(" ") : (row.find((cell) => known.has(cell)) ?? row[0]),
  );
  const first = entries.findIndex((entry) => known.has(entry));
  if (first < 0)
    throw new InputError(
      `${uri} names no guide or gene of the library. It begins with ${formatSome(entries, 3)}. List one ID on each line.`,
    );
  const unknown = entries.slice(Math.min(first, 1)).filter((entry) => !known.has(entry));
  if (unknown.length > 0)
    warn(`${uri} has ${plural(unknown.length, "name")} not in the library: ${formatSome(unknown)}.`);
  return new Set(entries);
}

/** Why the controls cannot give the null, if they cannot. */
function lackOfControls(isControl: Uint8Array, pools?: Pools): string | undefined {
  const count = sum(isControl);
  if (count < LEAST_NULL_CONTROLS)
    return `The library has ${plural(count, "control guide")}, and a null from controls needs ${LEAST_NULL_CONTROLS}.`;
  const lacking = pools ? poolsTooSmall(pools, isControl, "controls") : [];
  if (lacking.length === 0) return undefined;
  return `A null from controls needs ${LEAST_SCALING_GUIDES} control guides in every sub-pool, and there are fewer in ${formatSome(lacking)}.`;
}

/** `list` is the file that `--control-guides` names. */
export function findControls(
  { controlPattern, nullFrom }: ScreenJob,
  names: GuideNames,
  list: Table | undefined,
  pools: Pools | undefined,
  warn: (message: string) => void,
): Controls {
  const { ids, genes } = names;
  const listed = list ? listedControls(list, names, warn) : new Set<string>();
  const pattern = controlPattern === undefined ? undefined : new RegExp(controlPattern, "i");
  const matches = (row: number): boolean =>
    pattern !== undefined && (pattern.test(genes[row]) || pattern.test(ids[row]));
  if (pattern && !ids.some((_, row) => matches(row))) {
    throw new InputError(
      `--control-pattern ${controlPattern} matches no guide ID or gene name. The library's last gene is ${genes.at(-1)}.`,
    );
  }
  const named = listed.size > 0 || pattern !== undefined;
  const sizes = new Map<string, number>();
  for (const gene of genes) if (gene.length <= 4) sizes.set(gene, (sizes.get(gene) ?? 0) + 1);
  let usual = false;
  const isControl = new Uint8Array(ids.length).map((_, row) => {
    if (genes[row] === NO_GENE) usual = isControlName(geneInId(ids[row]), sizes.get(NO_GENE));
    else if (genes[row] !== genes[row - 1]) usual = isControlName(genes[row], sizes.get(genes[row]));
    return Number(usual || (named && (listed.has(ids[row]) || listed.has(genes[row]) || matches(row))));
  });

  const lack = lackOfControls(isControl, pools);
  if (nullFrom === "controls" && lack)
    throw new InputError(`${lack} Name them with --control-guides or --control-pattern.`);
  if (nullFrom !== "auto") return { isControl, nullFrom };
  const wanted = named && new Set(genes.filter((_, row) => !isControl[row])).size < GENOME_WIDE_GENES;
  if (wanted && lack) warn(`${lack} The null is taken from the data instead.`);
  return { isControl, nullFrom: wanted && !lack ? "controls" : "data" };
}

// What a column's heading says about it. Headings are evidence beside the values, and no list of them is complete.
import { formatSome } from "../../../base/units.ts";
import { columnKey } from "../../../formats/tables/table.ts";
import { excerpt } from "../../../formats/text.ts";

function keyIs(pattern: string): (heading: string) => boolean {
  const whole = new RegExp(`^(${pattern})$`);
  return (heading) => whole.test(columnKey(heading));
}

function wordsOf(heading: string): string[] {
  return heading.toLowerCase().split(/[^a-z0-9]+/);
}

/** No sample is called any of these, and neither is a gene. */
export const isAnnotation = keyIs(
  "entrez(gene)?(id)?|(ncbi)?geneid|(hgnc|locuslink|tax(on)?)id|(gene|transcript|eff|effective|sequence)?length|" +
    "chr|chrom|chromosome(name)?|seqnames?|strand|basemean|aveexpr|logcpm|log2?(fc|foldchange)|lfcse|" +
    "(adj)?[pq]val(ue)?|padj|fdr",
);

/** These may name a sample too, unless other headings show that the table has annotation. */
export const isShortAnnotation = keyIs("[btfpz]|lr|se|stat|score|start|end|stop|pos|position|width|gc|min|max|df");

const SUMMARY = /^(mean|avg|ave|average|median|total|sum|basemean)\d*$/;
const DESCRIPTION =
  /^((adj)?[pq]val(ue)?|padj|fdr|log2?fc|log2foldchange|fold|detection|peptides|psms|coverage|length|weight|kda|sd|stdev|stderr|variance|cv|score|position)\d*$/;

/** As in "mean of controls". Such a column moves with the samples. */
export function namesSummary(heading: string): boolean {
  return wordsOf(heading).some((word) => SUMMARY.test(word));
}

/** As in "S1 Detection Pval". */
export function namesDescription(heading: string): boolean {
  return wordsOf(heading).some((word) => DESCRIPTION.test(word));
}

/** From the most wanted down. Each is what some tool calls one sample's values. */
const MEASURES = [
  "tpm(unstranded)?",
  "[fr]pkm",
  "cpm|rpm|readspermillionmirnamapped",
  "unstranded",
  "forward|reverse|stranded(first|second)",
  "(expected|est|raw|read|normali[sz]ed)?counts?|numreads",
  "value|expr(ession)?|abundance|intensity|signal|level",
].map(keyIs);

/** 0 for the most wanted measure of one sample, and -1 for a heading that names none. */
export function measureRank(heading: string): number {
  return MEASURES.findIndex((matches) => matches(heading));
}

const UNIT =
  /^(tpm|[fr]pkm|cpm|raw|norm|normali[sz]ed|scaled|log2?|vst|lfq|ibaq|intensity|abundances?|ratio|signal|counts?|reads)$/;

/** "lfq intensity" for "LFQ intensity S1". A table may have a set of columns for each. */
export function unitOf(heading: string): string {
  const units = wordsOf(heading).filter((word) => UNIT.test(word));
  return units.join(" ");
}

/** What numbered headings share: "s#" for S1 and S20, "tcga#" for barcodes. Undefined without a number, or for V1, V2. */
export function familyOf(heading: string): string | undefined {
  if (!/\d/.test(heading) || /^(v|col|column|field|var|unnamed)\W*\d+$/i.test(heading)) return undefined;
  const stem = /^[a-z]*/i.exec(heading)?.[0].toLowerCase();
  return `${stem}#`;
}

/** "A_#" for both WT_1 and KO_12. */
export function shapeOf(heading: string): string {
  return heading
    .replace(/[a-z]+/g, "a")
    .replace(/[A-Z]+/g, "A")
    .replace(/\d+/g, "#");
}

/** As S1, 17, patient_4 or an accession. */
export function isSampleName(name: string): boolean {
  return (
    /^((s|p|x|pt|rep)?[-_. ]?\d{1,4}[a-z]?$|(sample|patient|subject|donor|cell)\W?_?\d)/i.test(name) || isSampleId(name)
  );
}

/** No gene has such a name. */
export function isSampleId(name: string): boolean {
  return /^(TCGA[-.]|GTEX[-.]|TARGET[-.]|ACH[-.]\d|SIDM\d|GSM\d|[SED]R[RSX]\d{4}|SAM[NED]\w?\d|(sample|patient|subject|donor)\W?_?\d|[ACGT]{14,}[-.]\d)/i.test(
    name,
  );
}

const GENE_ID =
  /^(ENS[A-Z]*[GTP]\d{6}|[NX][MR]_\d|FBgn\d|AT\dG\d{5}|ILMN_\d|cg\d{8}|hsa-|(gene|probe)\W?_?\d)|_at$|^\S+ \(\d+\)$/i;
/** Nearly every list of human or mouse genes has some of these. */
const COMMON_GENE =
  /^(ACTB|GAPDH|TP53|TRP53|MYC|EGFR|KRAS|BRCA[12]|PTEN|ESR1|ERBB2|A1BG|A2M|B2M|CD[48]A?|TNF|IL6|RP[LS]\d+)$/i;

export function areGenes(names: string[]): boolean {
  const count = (pattern: RegExp): number => new Set(names.filter((name) => pattern.test(name))).size;
  return 2 * count(GENE_ID) > new Set(names).size || count(COMMON_GENE) >= 3;
}

export function namesGenes(heading: string): boolean {
  return namesRows(heading) && /gene|probe|symbol|feature|transcript|protein|entrez|ensembl/i.test(heading);
}

/** It heads a column of the names of samples. */
export const namesSamples = keyIs(
  "(sample|patient|subject|donor|individual|specimen|case|library|run|cell|cellline|model|depmap|array)s?(id|name|barcode)?|barcode|variable",
);

/** It heads a column of the names of genes, or of whatever the rows are. */
export function namesRows(heading: string): boolean {
  const key = columnKey(heading);
  if (/type|length|start|end$|chr|strand|descr|title/.test(key)) return false;
  return /^(x|unnamed0)?$|id$|gene|name|probe|symbol|feature|transcript|protein|accession|entrez|ensembl|idref/.test(
    key,
  );
}

export function listHeadings(headings: string[]): string {
  return formatSome(headings.map((heading) => excerpt(heading)));
}

/** A flag whose pattern matches the `wanted` headings and none of the other ones, as short as can easily be found. */
export function sampleColumnsFlag(wanted: string[], all: string[]): string {
  const isWanted = new Set(wanted);
  const literal = (text: string): string => text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replaceAll("'", ".");
  const anyOf = (some: string[]): string => `(${[...new Set(some)].map(literal).join("|")})`;
  const starts = wanted.map((heading) => /^\D*/.exec(heading)?.[0] ?? "");
  const ends = wanted.map((heading) => /\D*$/.exec(heading)?.[0] ?? "");
  const others = all.filter((heading) => !isWanted.has(heading));
  const guesses = [".", `^${anyOf(starts)}\\d`, `\\d${anyOf(ends)}$`, literal(/^\W*\w*\W?/.exec(wanted[0])?.[0] ?? "")];
  const fitting = guesses.filter((guess) => {
    const pattern = guess.length < 100 ? new RegExp(guess) : undefined;
    return pattern && all.every((heading) => pattern.test(heading) === isWanted.has(heading));
  });
  const [shortest] = [...fitting, `^${anyOf(wanted)}$`, `^(?!${anyOf(others)}$)`].sort((a, b) => a.length - b.length);
  return `--sample-columns '${shortest.replace(/\((\w*)\)/, "$1")}'`;
}

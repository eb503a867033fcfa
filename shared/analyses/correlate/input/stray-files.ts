// Tools leave logs, settings and other tables beside a sample's values.
import { InputError } from "../../../base/errors.ts";
import { formatSome, plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { StoredFile } from "../../../storage/stores.ts";
import { fileName } from "../../../storage/uri.ts";

/** What each tool calls its table. Where it writes two, that of genes comes first, and is the one that is read. */
const TOOLS: Record<string, string[]> = {
  salmon: ["quant.genes.sf", "quant.sf"],
  kallisto: ["/abundance.tsv"],
  RSEM: ["genes.results", "isoforms.results"],
  STAR: ["ReadsPerGene.out.tab"],
  GDC: ["star_gene_counts.tsv", "htseq.counts", "mirnas.quantification.txt"],
};

const STRAY =
  /(\.(json|ya?ml|xml|html?|pdf|png|svg|md|md5|log|err|sh|py|r|h5|bam|bai|cram|sam|bw|bigwig|bg|wig|gtf|gff3?|(fast|f)[aq]|rds|rdata|parcel|summary)|SJ\.out\.tab|Log\.(\w+\.)?out|^(slurm-\d+|nohup)\.out|^(readme|manifest|annotations|license|md5sums?|thumbs)\b.*)(\.gz)?$/i;

function endsIn({ uri }: StoredFile, ending: string): boolean {
  return uri.endsWith(ending, uri.endsWith(".gz") ? uri.length - 3 : uri.length);
}

function isStray({ uri }: StoredFile): boolean {
  return STRAY.test(fileName(uri));
}

function folderOf({ uri }: StoredFile): string {
  return uri.slice(0, -fileName(uri).length);
}

/** A sample whose run failed has a folder with its logs, and no table. */
function warnOfFailures(chosen: StoredFile[], others: StoredFile[], ending: string, { warn }: Context): void {
  const folders = new Set(chosen.map(folderOf));
  const companions = new Set(others.filter((file) => folders.has(folderOf(file))).map(({ uri }) => fileName(uri)));
  const lacking = others.filter((file) => !folders.has(folderOf(file)) && companions.has(fileName(file.uri)));
  const names = [...new Set(lacking.map(folderOf))];
  if (names.length > 0)
    warn(`${plural(names.length, "folder has", "folders have")} no *${ending}: ${formatSome(names)}.`);
}

/** The files with values. One that was named by itself is kept, unless it is a stray beside a known tool's tables. */
export function withoutStrays(listed: { input: string; files: StoredFile[] }[], context: Context): StoredFile[] {
  const isNamed = ({ input, files }: (typeof listed)[number]): boolean => files.length === 1 && files[0].uri === input;
  const found = listed.flatMap((one) => (isNamed(one) ? [] : one.files));
  // The lists of cells and genes beside a sparse matrix are no tables. Reading the matrix will say how to convert it.
  const sparse = found.find((file) => endsIn(file, ".mtx"));
  if (sparse) return [sparse];
  const tools = Object.entries(TOOLS).flatMap(([tool, endings]) => {
    const counts = endings.map((ending) => found.filter((file) => endsIn(file, ending)).length);
    const most = Math.max(...counts);
    return most > 0 ? { tool, ending: endings[counts.indexOf(most)] } : [];
  });
  if (tools.length > 1) {
    const choices = tools.map(({ tool, ending }) => `${tool}'s *${ending}`).join(" and ");
    throw new InputError(
      `${listed[0].input} holds ${choices}. Name the files of one tool, with a pattern or with --list.`,
    );
  }
  const ending = tools[0]?.ending;
  const hasTables = listed.some(({ files }) =>
    Object.values(TOOLS).some((endings) => endings.some((one) => endsIn(files[0], one))),
  );
  const [kept, leftOut]: StoredFile[][] = [[], []];
  for (const one of listed) {
    const isOfTool = ending !== undefined && one.files.some((file) => endsIn(file, ending));
    for (const file of one.files) {
      const isKept = isNamed(one) ? !(hasTables && isStray(file)) : isOfTool ? endsIn(file, ending) : !isStray(file);
      (isKept ? kept : leftOut).push(file);
    }
  }
  if (leftOut.length === 0) return kept;
  const names = formatSome([...new Set(leftOut.map(({ uri }) => fileName(uri)))]);
  // Reading them will say what they are, and how to convert them.
  if (kept.length === 0) return leftOut;
  if (ending) warnOfFailures(kept, leftOut, ending, context);
  const rule = ending ? `only *${ending}, and not` : "without";
  context.sayRead(
    listed.length === 1 ? listed[0].input : folderOf(leftOut[0]),
    `${rule} ${plural(leftOut.length, "other file")}: ${names}`,
  );
  return kept;
}

// Joins the pieces of the tables, and sums the run up.
import { formatCount, formatSome, plural } from "../../../base/units.ts";
import { MOLECULE_NAMES } from "../../../formats/sequences/molecule.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Results, ResultWriter } from "../../../pipeline/results.ts";
import type { Finished, Outcome } from "../../../pipeline/rounds.ts";
import type { AlignJob } from "../job.ts";
import { SIGNIFICANT } from "../output/evalue-text.ts";
import { HighlightsBuilder, type Overview } from "../report/overview.ts";
import type { Scoring } from "../substitution/scoring.ts";
import type { PieceTask, Written } from "./reduce.ts";
import type { Ranked } from "./step-values.ts";
import { STANDINGS } from "./stored-values.ts";

const SUFFIXES = { hits: ".hits.tsv", references: ".references.tsv", alignments: ".alignments.txt", sam: ".sam" };

function describeScheme({ description, molecule, strands }: Scoring): string {
  return molecule === "protein" ? description : `${description}, ${strands === 2 ? "both strands" : "forward strand"}`;
}

function summarise({ scoring, leaders, leaderCount, referenceLetters }: Ranked, overview: Overview): string[] {
  const { queries, aligned, significant, references, best, scheme, hasEvalues, maxEvalue } = overview;
  const kept = maxEvalue === undefined ? "score above 0" : `have a hit with an E-value of ${maxEvalue} or less`;
  const names = formatSome(leaders.slice(0, 3).map(({ name }) => name));
  const others = leaderCount > 3 ? ` and ${formatCount(leaderCount - 3)} more` : "";
  return [
    `${MOLECULE_NAMES[scoring.molecule]}: ${scheme}`,
    `${formatCount(aligned)} of ${plural(queries, "query", "queries")} ${kept}, against ` +
      `${plural(references, "reference")} with ${plural(referenceLetters, "letter")}`,
    ...(hasEvalues && maxEvalue === undefined
      ? [`${formatCount(significant)} have a hit with an E-value of ${SIGNIFICANT} or less, which chance seldom gives`]
      : []),
    ...(leaderCount > 0 ? [`Best fit: ${names}${others}, with a total score of ${formatCount(best[0].total)}`] : []),
  ];
}

export async function publish(
  ranked: Ranked,
  finished: Finished<PieceTask, Written>,
  results: Results,
  { job, partials }: Context<AlignJob>,
): Promise<Outcome> {
  const { scoring, calibration, leaders, queries, queryLetters, references, referenceLetters } = ranked;
  const highlights = new HighlightsBuilder(leaders[0], true);
  const files = new Map<PieceTask["table"], ResultWriter>();
  for await (const { task, value } of finished) {
    const file = files.get(task.table) ?? (await results.create(SUFFIXES[task.table]));
    files.set(task.table, file);
    await file.append(value.piece);
    highlights.merge(value.highlights);
  }

  const standings = await STANDINGS.get(partials, []);
  const about = {
    scheme: describeScheme(scoring),
    queries,
    references,
    hasEvalues: !!calibration,
    maxEvalue: job.maxEvalue,
  };
  const overview = { ...about, ...standings, ...highlights.finish() };
  const record = {
    molecule: scoring.molecule,
    scoring: overview.scheme,
    ...{ queries, queryLetters, alignedQueries: overview.aligned, references, referenceLetters },
    cells: queryLetters * referenceLetters * scoring.strands,
    bestReferences: leaders.map(({ name }) => name),
    statistics: calibration ? { lambda: calibration.lambda, k: calibration.k } : null,
  };
  return { summary: summarise(ranked, overview), record, page: overview };
}

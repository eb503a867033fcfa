// Joins the pieces of the tables, and sums the run up.
import { formatCount, formatSome, plural } from "../../../base/units.ts";
import { MOLECULE_NAMES } from "../../../formats/sequences/molecule.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Results, ResultWriter } from "../../../pipeline/results.ts";
import type { Finished, Outcome } from "../../../pipeline/rounds.ts";
import type { AlignJob } from "../job.ts";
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
  const { queries, aligned, references, best, scheme } = overview;
  const names = formatSome(leaders.slice(0, 3).map(({ name }) => name));
  const others = leaderCount > 3 ? ` and ${formatCount(leaderCount - 3)} more` : "";
  return [
    `${MOLECULE_NAMES[scoring.molecule]}: ${scheme}`,
    `${formatCount(aligned)} of ${plural(queries, "query", "queries")} score above 0, against ` +
      `${plural(references, "reference")} with ${plural(referenceLetters, "letter")}`,
    ...(leaderCount > 0 ? [`Best fit: ${names}${others}, with a total score of ${formatCount(best[0].total)}`] : []),
  ];
}

export async function publish(
  ranked: Ranked,
  finished: Finished<PieceTask, Written>,
  results: Results,
  { partials }: Context<AlignJob>,
): Promise<Outcome> {
  const { scoring, leaders, queries, queryLetters, references, referenceLetters } = ranked;
  const highlights = new HighlightsBuilder(leaders[0], true);
  const files = new Map<PieceTask["table"], ResultWriter>();
  for await (const { task, value } of finished) {
    const file = files.get(task.table) ?? (await results.create(SUFFIXES[task.table]));
    files.set(task.table, file);
    await file.append(value.piece);
    highlights.merge(value.highlights);
  }

  const standings = await STANDINGS.get(partials, []);
  const overview = { scheme: describeScheme(scoring), queries, references, ...standings, ...highlights.finish() };
  const record = {
    molecule: scoring.molecule,
    scoring: overview.scheme,
    ...{ queries, queryLetters, alignedQueries: overview.aligned, references, referenceLetters },
    cells: queryLetters * referenceLetters * scoring.strands,
    bestReferences: leaders.map(({ name }) => name),
  };
  return { summary: summarise(ranked, overview), record, page: overview };
}

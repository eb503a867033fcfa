import * as Plot from "@observablehq/plot";
import { formatCount, formatPercent, plural } from "../../../base/units.ts";
import { COLOURS, chart } from "../../../report/browser/charts.ts";
import { type Child, chooser, columns, element, facts, section } from "../../../report/browser/elements.ts";
import { showReport } from "../../../report/browser/frame.ts";
import { type Column, table } from "../../../report/browser/table.ts";
import { formatEvalue, SIGNIFICANT } from "../output/evalue-text.ts";
import type { Bin } from "./histogram.ts";
import type { Overview, ShownHit } from "./overview.ts";

const BARS = 10;
const LABEL_LETTERS = 22;

/** A column of the references' descriptions, if any has one. */
function descriptions<Row extends { description: string }>(rows: Row[]): Column<Row>[] {
  const column = { title: "Description", value: ({ description }: Row) => description, wraps: true };
  return rows.some(({ description }) => description) ? [column] : [];
}

/** Each tick gets its own unit. With one for the whole axis, 0 reads "0k" and 10 reads "0.01k". */
function shortCount(count: number): string {
  return count >= 1e6 ? `${count / 1e6}M` : count >= 1e5 ? `${count / 1e3}k` : count.toLocaleString("en");
}

function firstOf(shown: number, all: number, noun: string, file: string): string {
  return shown < all ? ` These are the first ${formatCount(shown)} ${noun}; ${file} has all.` : "";
}

function bestReferences({ best, references }: Overview): HTMLElement {
  const ranking = best.map((one) => ({ ...one, rank: 1 + best.findIndex(({ total }) => total === one.total) }));
  const label = (i: number): string => {
    const { name } = ranking[i];
    return name.length > LABEL_LETTERS ? `${name.slice(0, LABEL_LETTERS - 1)}…` : name;
  };
  const bars = Plot.barX(ranking.slice(0, BARS), {
    x: "total",
    y: (_, i) => i,
    fill: ({ rank }) => (rank === 1 ? COLOURS.blue : COLOURS.grey),
  });
  return section(
    "Best references",
    "A reference's total is each query's best score against it, summed over the queries." +
      firstOf(ranking.length, references, "references", "references.tsv"),
    chart("Total score", {
      height: 70 + 22 * Math.min(BARS, ranking.length),
      marginLeft: 190,
      x: { label: "total score", grid: true, ticks: 4, tickFormat: shortCount },
      y: { label: null, type: "band", tickFormat: label },
      marks: [bars],
    }),
    table(
      ranking,
      [
        { title: "Reference", value: ({ name }) => name },
        ...descriptions(ranking),
        { title: "Length", value: ({ length }) => length },
        { title: "Total score", value: ({ total }) => total },
        { title: "Rank", value: ({ rank }) => rank },
      ],
      "Find a reference",
    ),
  );
}

function distribution(title: string, bins: Bin[], x: string, y: string): HTMLElement {
  // A handful of true hits must show beside millions of chance ones.
  const most = Math.max(...bins.map(({ count }) => count));
  const powers = Array.from({ length: Math.floor(Math.log10(most)) + 1 }, (_, power) => 10 ** power);
  const scale: Plot.ScaleOptions =
    most > 100 ? { type: "symlog", ticks: [0, ...powers] } : { ticks: Math.min(6, most) };
  return chart(title, {
    x: { label: x, ticks: 6, tickFormat: shortCount },
    y: { label: y, grid: true, tickFormat: shortCount, ...scale },
    marks: [Plot.rectY(bins, { x1: "start", x2: "end", y: "count", fill: COLOURS.blue }), Plot.ruleY([0])],
  });
}

function describe({ query, score, referenceStart, referenceEnd, strand }: ShownHit): string {
  return `${query}: ${formatCount(referenceStart)}–${formatCount(referenceEnd)} (${strand}), score ${score}`;
}

function alongLeader({ best, leaderCount, depths, placements, queries, maxEvalue }: Overview): Child {
  if (leaderCount === 0) return false;
  const [{ name, description, length }] = best;
  const x = { label: `position in ${name}`, domain: [0, length], ticks: 5, tickFormat: shortCount };
  const edge = (bin: number): number => (bin * length) / depths.length;
  const strands = [...new Set(placements.map(({ strand }) => strand))].sort();
  const sample = placements.length < queries ? `, for ${plural(placements.length, "query", "queries")}` : "";
  return section(
    "Along the best reference",
    `Each query is at its best place on ${name}${description && ` (${description})`}, ${maxEvalue ? "if its E-value there passes" : "however low its score there"}.`,
    chart("Depth", {
      height: 180,
      x,
      y: { label: "queries", grid: true },
      marks: [Plot.rectY(depths, { x1: (_, i) => edge(i), x2: (_, i) => edge(i + 1), y: (d) => d, fill: COLOURS.sky })],
    }),
    chart(`Place and score${sample}`, {
      x,
      y: { label: "score", grid: true, zero: true, insetTop: 6 },
      color: {
        domain: ["+", "-"],
        range: [COLOURS.blue, COLOURS.orange],
        legend: strands.length > 1,
        tickFormat: (strand) => (strand === "+" ? "forward" : "reverse"),
      },
      marks: [
        Plot.ruleY(placements, {
          ...{ x1: "referenceStart", x2: "referenceEnd", y: "score", stroke: "strand", title: describe },
          ...{ strokeWidth: 4, strokeOpacity: 0.7, strokeLinecap: "round" },
        }),
      ],
    }),
  );
}

function bestHits({ hits, aligned, hasEvalues }: Overview): HTMLElement {
  const range = (start: number, end: number): string => `${formatCount(start)}–${formatCount(end)}`;
  return section(
    "Best hits",
    `Each query's best reference.${firstOf(hits.length, aligned, "queries", "hits.tsv")}`,
    table(
      hits,
      [
        { title: "Query", value: ({ query }) => query },
        { title: "Reference", value: ({ reference }) => reference },
        { title: "Score", value: ({ score }) => score },
        ...(hasEvalues
          ? [{ title: "E-value", value: ({ evalue }: ShownHit) => evalue ?? null, format: formatEvalue }]
          : []),
        { title: "Identity", value: ({ identity }) => identity, format: (share) => formatPercent(share) },
        { title: "Strand", value: ({ strand }) => strand },
        { title: "In the query", value: (hit) => range(hit.queryStart, hit.queryEnd) },
        { title: "Reference start", value: ({ referenceStart }) => referenceStart },
        { title: "Reference end", value: ({ referenceEnd }) => referenceEnd },
        ...descriptions(hits),
      ],
      "Find a name",
    ),
  );
}

function alignments({ drawings, aligned }: Overview): HTMLElement {
  const titles = drawings.map(({ title }) => title);
  return section(
    "Alignments",
    `| marks identical letters, and : others that score above 0.${firstOf(titles.length, aligned, "queries", "hits.tsv")}`,
    chooser("Query", titles, (i) => [element("pre", {}, `${titles[i]}\n\n${drawings[i].text}`)]),
  );
}

showReport<Overview>("Smith-Waterman search", (overview) => {
  const { best, leaderCount, aligned, queries, references, scheme, bestScores, totals } = overview;
  const { significant, hasEvalues, maxEvalue } = overview;
  const ofAll = (count: number): string => `${formatCount(count)} of ${formatCount(queries)}`;
  const chance = hasEvalues
    ? "A hit's E-value is how many references would score as well by chance."
    : "Under this scoring, chance scores grow with length, so there are no E-values. True hits are those that stand apart.";
  const tie = leaderCount > 1 ? ` (${formatCount(leaderCount)} tie)` : "";
  return [
    facts([
      ["Best reference", leaderCount > 0 ? best[0].name + tie : "none"],
      hasEvalues
        ? [`Queries with E ≤ ${maxEvalue ?? SIGNIFICANT}`, ofAll(maxEvalue === undefined ? significant : aligned)]
        : ["Queries that score above 0", ofAll(aligned)],
      ["References", formatCount(references)],
    ]),
    bestReferences(overview),
    section(
      "Scores",
      `Scoring: ${scheme}. Unrelated sequences score a little by chance. ${chance}`,
      columns(
        distribution("Each query's best score", bestScores, "score", "queries"),
        distribution("Each reference's total", totals, "total score", "references"),
      ),
    ),
    alongLeader(overview),
    aligned > 0 && bestHits(overview),
    aligned > 0 && alignments(overview),
  ];
});

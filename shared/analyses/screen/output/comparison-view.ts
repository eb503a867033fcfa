// What the report and the terminal say of one comparison: its genes, best first, and any doubt about them.
import { formatCount, formatPercent, formatSome, plural } from "../../../base/units.ts";
import { exp } from "../../../stats/portable-math.ts";
import { tabulate } from "../../../stats/summaries.ts";
import { genesOf } from "../input/library-rows.ts";
import type { Positions } from "../input/positions.ts";
import type { Comparison } from "../job.ts";
import { type ComparisonView, type GenomeView, HIT_FDR } from "../report/views.ts";
import { findClusters, regionalChanges } from "../statistics/copy-number.ts";
import type { Enrichment } from "../statistics/enrichment.ts";
import { type GeneResults, ranked, type Side } from "../statistics/gene-test.ts";
import { findShifted } from "../statistics/hidden-pools.ts";
import { type Gathered, samplesNamed } from "../statistics/sample-counts.ts";
import { guideRowsOfBest } from "./guide-rows.ts";

/** Warn if `--correct-copy-number` leaves more than this share of the genes as they are. */
const UNCORRECTED_SHARE = 0.2;
/** So many genes are enough to show a sub-pool. */
const SAMPLED_GENES = 3000;

function rounded(change: number): number {
  return Math.round(1000 * change) / 1000;
}

function genomeOf(positions: Positions, test: GeneResults, tested: number[][], shown: number[]): GenomeView {
  const ifTested = (change: number, gene: number): number => (tested[gene].length > 0 ? change : Number.NaN);
  const regional = test.regional ?? regionalChanges(positions, test.lfc.map(ifTested));
  const clustersOf = ({ fdr }: Side) => findClusters(positions, tested, (gene) => fdr[gene] < HIT_FDR);
  return {
    corrected: test.regional !== undefined,
    chromosomes: positions.chromosomes,
    chromosome: shown.map((gene) => positions.chromosomeOf[gene]),
    megabase: shown.map((gene) => rounded(positions.positionOf[gene] / 1e6)),
    regional: shown.map((gene) => (Number.isNaN(regional[gene]) ? null : rounded(regional[gene]))),
    clusters: [...clustersOf(test.depletion), ...clustersOf(test.enrichment)],
  };
}

export function viewOf(
  gathered: Gathered,
  comparison: Comparison,
  test: GeneResults,
  fisher: Enrichment,
): ComparisonView {
  const { nullFrom, positions } = gathered.rows;
  const { names, tested } = genesOf(gathered.rows);
  const sideOf = (gene: number): Side =>
    test.depletion.p[gene] <= test.enrichment.p[gene] ? test.depletion : test.enrichment;
  const p = tabulate(names.length, (gene) => sideOf(gene).p[gene]);
  const shown = [...ranked(p, (gene) => Math.abs(test.lfc[gene]), tested)].filter((gene) => tested[gene].length > 0);
  const short = (value: number): number =>
    value < 0.01 ? Number(value.toPrecision(3)) : Math.floor(value * 1e4) / 1e4;
  return {
    ...comparison,
    nullFrom,
    nullGuides: test.nullSize,
    sharedVariance: rounded(test.sharedVariance),
    genes: shown.map((gene) => names[gene]),
    guides: shown.map((gene) => tested[gene].length),
    lfc: shown.map((gene) => rounded(test.lfc[gene])),
    sign: shown.map((gene) => (sideOf(gene) === test.depletion ? -1 : 1)),
    p: shown.map((gene) => short(p[gene])),
    fdr: shown.map((gene) => short(sideOf(gene).fdr[gene])),
    fisherHits: shown.filter((gene) => fisher.fdr[gene] < HIT_FDR).length,
    genome: positions && genomeOf(positions, test, tested, shown),
    guideRows: guideRowsOfBest(gathered, shown),
  };
}

/** `lfc` is by guide, and NaN where a side has no reads. */
export function doubtOfPools(
  gathered: Gathered,
  { name, control, treatment }: Comparison,
  lfc: Float64Array,
): string[] {
  // Beside controls most genes may be hits, and a second peak is no surprise.
  if (gathered.rows.nullFrom === "controls") return [];
  const { tested } = genesOf(gathered.rows);
  const sampled = tested
    .filter((_, gene) => gene % Math.ceil(tested.length / SAMPLED_GENES) === 0)
    .map((guides) => guides.filter((row) => !Number.isNaN(lfc[row])));
  const sides = [control, treatment].map((names) => samplesNamed(gathered, names).map(({ counts }) => counts));
  const shifted = findShifted(sampled, lfc, sides);
  if (!shifted) return [];
  const fold = exp(Math.LN2 * Math.abs(shifted.shift)).toFixed(1);
  return [
    `In ${name}, about ${Math.round(100 * shifted.share)}% of the guides ${shifted.shift > 0 ? "rose" : "fell"} together, by ${fold} times. If they are a sub-pool that was screened or sequenced apart, its genes are false hits. Add a column headed pool to the table, or name one with --pool-column, and each sub-pool is normalised by itself.`,
  ];
}

export function doubtOfGenome({ name, genome }: ComparisonView): string[] {
  if (genome?.corrected) {
    const left = genome.regional.filter((change) => change === null).length;
    if (left <= UNCORRECTED_SHARE * genome.regional.length) return [];
    return [
      `--correct-copy-number leaves ${formatPercent(left, genome.regional.length)} of the genes as they are, since they have no position or too few neighbours in the library. It needs a library that covers the genome.`,
    ];
  }
  if (!genome || genome.clusters.length === 0) return [];
  const regions = genome.clusters.map(
    ({ chromosome, start, end, hits, genes }) =>
      `chromosome ${chromosome} at ${(start / 1e6).toFixed(1)}-${(end / 1e6).toFixed(1)} Mb (${formatCount(hits)} of ${formatCount(genes)} genes)`,
  );
  return [
    `In ${name}, hits cluster in ${plural(regions.length, "region")}: ${formatSome(regions, 3)}. In a screen that cuts, this is mostly copy number and not the genes. --correct-copy-number takes it out; do not use it for CRISPRi or CRISPRa.`,
  ];
}

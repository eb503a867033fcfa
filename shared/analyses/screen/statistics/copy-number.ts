// Every cut slows a cell, so in a Cas9 screen all the genes of an amplified region seem to be needed.

import { known } from "../../../stats/columns.ts";
import { logFisher } from "../../../stats/fisher.ts";
import { log } from "../../../stats/portable-math.ts";
import { median, sum } from "../../../stats/summaries.ts";
import type { Positions } from "../input/positions.ts";

/** Neighbouring genes of which too many are hits. */
export interface Cluster {
  chromosome: string;
  start: number;
  end: number;
  genes: number;
  hits: number;
}

/** Genes on either side that speak for a gene's region, if they lie within `REACH` bases. */
const NEIGHBOURS = 20;
const REACH = 10e6;
/** With fewer neighbours than this, a few real hits would pass for a region's effect. */
const LEAST_NEIGHBOURS = 10;
/** Clusters are sought among so many genes in a row. */
const CLUSTER_WIDTHS = [8, 20, 50];
/** Fewer hits than this may be one family of genes. */
const LEAST_CLUSTER_HITS = 7;
/** The chance of a cluster anywhere in a genome whose hits are scattered at random. */
const CLUSTER_CHANCE = 0.001;

/** For each chromosome, its genes that take part, in order. */
function alongChromosomes(positions: Positions, takesPart: (gene: number) => boolean): number[][] {
  const { chromosomes, chromosomeOf, positionOf } = positions;
  const lists = chromosomes.map((): number[] => []);
  chromosomeOf.forEach((chromosome, gene) => {
    if (chromosome >= 0 && takesPart(gene)) lists[chromosome].push(gene);
  });
  return lists.map((list) => list.sort((a, b) => positionOf[a] - positionOf[b]));
}

/**
 * By gene: the median `lfc` of its neighbours, less the usual such median. The gene itself takes no part, so a true
 * hit keeps its change. NaN if its own `lfc` is, or if it has no position or too few neighbours.
 */
export function regionalChanges(positions: Positions, lfc: Float64Array): Float64Array {
  const regional = new Float64Array(lfc.length).fill(Number.NaN);
  const { positionOf } = positions;
  for (const order of alongChromosomes(positions, (gene) => !Number.isNaN(lfc[gene]))) {
    order.forEach((gene, at) => {
      const near = order
        .slice(Math.max(0, at - NEIGHBOURS), at + NEIGHBOURS + 1)
        .filter((other) => other !== gene && Math.abs(positionOf[other] - positionOf[gene]) <= REACH);
      if (near.length >= LEAST_NEIGHBOURS) regional[gene] = median(near.map((other) => lfc[other]));
    });
  }
  const usual = median(known(regional));
  return regional.map((change) => change - usual);
}

/** The least number of hits among `width` genes that chance does not explain. */
function tooManyAmong(width: number, hits: number, genes: number): number {
  const bound = log(CLUSTER_CHANCE / genes / CLUSTER_WIDTHS.length);
  let least = Math.max(LEAST_CLUSTER_HITS, Math.ceil((width * hits) / genes));
  while (least <= Math.min(width, hits) && logFisher(least, width, hits - least, genes - width) > bound) least++;
  return least;
}

/** The first and last of the genes among which hits are nearer to this stretch's rate than to the usual one. */
function coreOf(hits: Uint8Array, usual: number): number[] {
  const between = (usual + sum(hits) / hits.length) / 2;
  let best = { excess: 0, ends: [0, 0] };
  for (let at = 0, first = 0, excess = 0; at < hits.length; at++) {
    excess += hits[at] - between;
    if (excess > best.excess) best = { excess, ends: [first, at] };
    if (excess < 0) [first, excess] = [at + 1, 0];
  }
  return best.ends;
}

/** The regions in which hits cluster, those with the most hits first. */
export function findClusters(positions: Positions, genes: number[][], isHit: (gene: number) => boolean): Cluster[] {
  const orders = alongChromosomes(positions, (gene) => genes[gene].length > 0);
  const placed = orders.flat();
  const widths = CLUSTER_WIDTHS.filter((width) => 2 * width <= placed.length);
  const allHits = placed.filter(isHit).length;
  const bounds = widths.map((width) => tooManyAmong(width, allHits, placed.length));
  const usual = allHits / placed.length;
  const clusters = orders.flatMap((order, chromosome) => {
    const hits = Uint8Array.from(order, (gene) => Number(isHit(gene)));
    const covered = new Uint8Array(order.length + 1);
    widths.forEach((width, i) => {
      for (let at = 0, count = 0; at < order.length; at++) {
        count += hits[at] - (at < width ? 0 : hits[at - width]);
        if (count >= bounds[i]) covered.fill(1, Math.max(0, at + 1 - width), at + 1);
      }
    });
    const found: Cluster[] = [];
    for (let from = covered.indexOf(1); from >= 0; from = covered.indexOf(1, covered.indexOf(0, from))) {
      const [first, last] = coreOf(hits.subarray(from, covered.indexOf(0, from)), usual).map((at) => from + at);
      const [start, end] = [first, last].map((at) => Math.round(positions.positionOf[order[at]]));
      found.push({
        chromosome: positions.chromosomes[chromosome],
        start,
        end,
        genes: last - first + 1,
        hits: sum(hits.subarray(first, last + 1)),
      });
    }
    return found;
  });
  return clusters.sort((a, b) => b.hits - a.hits);
}

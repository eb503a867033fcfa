// The same work on the EMR clusters on which PACS was measured.
import type { Priced } from "../choice.ts";
import type { Prices } from "../prices.ts";
import type { RunSummary } from "../summary.ts";

/** `pacsSeconds` is PACS's published time for PACS_READS reads. */
const CLUSTERS = [
  { name: "8 × m4.xlarge", nodes: 8, vcpus: 4, price: "m4XlargeHour", pacsSeconds: 600 },
  { name: "4 × m4.10xlarge", nodes: 4, vcpus: 40, price: "m4TenXlargeHour", pacsSeconds: 159 },
  { name: "4 × m4.16xlarge", nodes: 4, vcpus: 64, price: "m4SixteenXlargeHour", pacsSeconds: 123 },
] as const;
export const PACS_READS = 2000;
/** Assumed, and billed. */
export const CLUSTER_START_SECONDS = 420;

export interface ClusterRun extends Priced {
  cluster: string;
  program: "fanseq" | "PACS";
}

export function onClusters({ workSeconds, serialSeconds, reads }: RunSummary, prices: Prices): ClusterRun[] {
  const priced = (
    program: ClusterRun["program"],
    secondsOn: (cluster: (typeof CLUSTERS)[number]) => number,
  ): ClusterRun[] =>
    CLUSTERS.map((cluster) => {
      const seconds = secondsOn(cluster);
      return { cluster: cluster.name, program, seconds, usd: (cluster.nodes * prices[cluster.price] * seconds) / 3600 };
    });
  return [
    ...priced(
      "fanseq",
      ({ nodes, vcpus }) => CLUSTER_START_SECONDS + serialSeconds + (workSeconds - serialSeconds) / (nodes * vcpus),
    ),
    ...(reads ? priced("PACS", ({ pacsSeconds }) => (pacsSeconds * reads) / PACS_READS) : []),
  ];
}

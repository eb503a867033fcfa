import { formatCount, formatPercent, formatSome, plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Results } from "../../../pipeline/results.ts";
import type { Finished, Outcome } from "../../../pipeline/rounds.ts";
import { distinctNames } from "../input/sample-names.ts";
import type { ScreenJob } from "../job.ts";
import type { Part, Reduced } from "../output/reduced.ts";
import { type ComparisonView, HIT_FDR, hitsOf, type QualityView, type ScreenView, titleOf } from "../report/views.ts";
import type { Gathered } from "../statistics/sample-counts.ts";
import { describeBarcodes, describeSample } from "../survey/sample-record.ts";

const TOP_GENES = 10;
/** Replicates whose log counts correlate less than this deserve a look. */
const POOR_AGREEMENT = 0.5;
/** A control sample should have all but this share of the guides. */
const MISSING_SHARE = 0.1;

function describeComparison(view: ComparisonView): string[] {
  const lines = Object.entries({ depleted: -1, enriched: 1 }).map(([direction, sign]) => {
    const hits = hitsOf(view, sign);
    return `  ${formatCount(hits.length)} ${direction}${hits.length > 0 ? `: ${formatSome(hits, TOP_GENES)}` : ""}`;
  });
  return [`${titleOf(view)}, of ${plural(view.genes.length, "gene")} at ${100 * HIT_FDR}% FDR:`, ...lines];
}

function warnOfQuality({ quality, comparisons }: ScreenView, warn: Context["warn"]): void {
  const { count, worst } = quality.mostlyRescued;
  if (count > 0) {
    const examples = formatSome(worst.slice(0, 3).map(({ id }) => id));
    warn(
      `${plural(count, "guide has", "guides have")} more rescued than exact reads, such as ${examples}. A guide may differ from its listed sequence, or attract reads that are not its own.`,
    );
  }
  for (const { name, zeroGuides } of quality.samples) {
    if (zeroGuides <= MISSING_SHARE * quality.guides || !comparisons.some(({ control }) => control.includes(name)))
      continue;
    warn(
      `${name} is a control sample, and has no reads for ${formatPercent(zeroGuides, quality.guides)} of the guides. Their depletion cannot be seen. Was it sequenced deeply enough?`,
    );
  }
  if (
    comparisons.some(
      ({ nullFrom, guides }) => nullFrom === "data" && 2 * guides.filter((count) => count === 1).length > guides.length,
    )
  ) {
    warn(
      "Most genes have a single guide, which cannot stand out from a null made of the same guides. Check the gene column, or name many control guides.",
    );
  }
  const groups = comparisons.flatMap(({ control, treatment }) => [control, treatment]);
  for (const { a, b, r } of quality.agreement) {
    if (r === null || !(r < POOR_AGREEMENT) || !groups.some((group) => group.includes(a) && group.includes(b)))
      continue;
    warn(
      `The replicates ${b} and ${a} agree poorly (r = ${r.toFixed(2)}). After strong selection that is usual. Otherwise, check for a swapped sample.`,
    );
  }
}

export async function publish(
  gathered: Gathered,
  reduced: Finished<Part, Reduced>,
  results: Results,
  { warn }: Context<ScreenJob>,
): Promise<Outcome> {
  const infixes = distinctNames(
    gathered.comparisons.map(({ name }) => `.${name.replace(/[^\p{L}\p{N}_.+-]+/gu, "_")}`),
  );
  const comparisons: ComparisonView[] = [];
  let counts: Reduced | undefined;
  const warnings = new Set<string>();
  for await (const { task, value } of reduced) {
    const infix = task !== "counts" && infixes.length > 1 ? infixes[task] : "";
    for (const [suffix, content] of value.files) {
      // MAGeCK's users test PREFIX.count.txt under the same prefix. That table stays as it is.
      if (gathered.fromReads || suffix !== ".count.txt" || !results.isInput(suffix))
        await (await results.create(infix + suffix)).append(content);
    }
    if (value.comparison) comparisons.push(value.comparison);
    else counts = value;
    for (const message of value.warnings) warnings.add(message);
  }
  const samples = gathered.samples.map(({ record }) => record);
  const { fromReads, lanes } = gathered;
  const barcodes = lanes.flatMap((lane) => lane.barcodes ?? []);
  const page: ScreenView = {
    fromReads,
    samples,
    lanes,
    quality: counts?.quality as QualityView,
    guideCounts: counts?.guideCounts,
    comparisons,
  };
  for (const message of warnings) warn(message);
  warnOfQuality(page, warn);
  const outcomes = comparisons.map((view) => {
    const { name, control, treatment, nullFrom, paired = false, sharedVariance, genome } = view;
    const [depleted, enriched] = [-1, 1].map((sign) => hitsOf(view, sign).length);
    return {
      name,
      control,
      treatment,
      nullFrom,
      depleted,
      enriched,
      paired,
      sharedVariance,
      clusters: genome?.clusters,
    };
  });
  const { guides, genes, controls } = page.quality;
  return {
    summary: [
      ...barcodes.map(describeBarcodes),
      ...samples.map(describeSample),
      ...comparisons.flatMap(describeComparison),
    ],
    record: { library: { guides, genes, controls }, samples, barcodes, comparisons: outcomes },
    page,
  };
}

// The report's sections on reads and samples.
import * as Plot from "@observablehq/plot";
import { formatPercent } from "../../../base/units.ts";
import { COLOURS, chart } from "../../../report/browser/charts.ts";
import { type Child, columns, section } from "../../../report/browser/elements.ts";
import { nameAxis } from "../../../report/browser/labels.ts";
import { table } from "../../../report/browser/table.ts";
import type { SampleRecord } from "../survey/sample-record.ts";
import { barcodeSection, layoutSection } from "./layout-section.ts";
import type { ScreenView } from "./views.ts";

const FATES = {
  exact: COLOURS.blue,
  rescued: COLOURS.sky,
  ambiguous: COLOURS.orange,
  recombined: COLOURS.purple,
  unmatched: COLOURS.grey,
};
const share = (value: number): string => formatPercent(value);

export function readSections({ samples, lanes, quality }: ScreenView): Child[] {
  const names = samples.map(({ name }) => name);
  const hasConstructs = samples.some(({ files }) => files.some(({ guide }) => guide > 1));
  const shown = (Object.keys(FATES) as (keyof typeof FATES)[]).filter((fate) => hasConstructs || fate !== "recombined");
  const fates = samples.flatMap((sample) => {
    const apart = { ...sample, unmatched: sample.unmatched - sample.recombined };
    return shown.map((fate) => ({ sample: sample.name, fate, share: apart[fate] / sample.reads }));
  });
  const offsets = lanes.flatMap(({ name, offsetCounts, sampled }) =>
    offsetCounts.flatMap((reads, offset) =>
      reads > 0.0005 * sampled ? { sample: name, offset, share: reads / sampled } : [],
    ),
  );
  const rescues = samples.flatMap(({ name, rescues }) => rescues.map((rescue) => ({ name, ...rescue })));
  const unmatched = lanes.flatMap(({ name, sampled, unmatched }) =>
    unmatched.filter(({ reads }) => reads > 1).map((entry) => ({ name, sampled, ...entry })),
  );
  const rowsFor = (labels: string[]): Plot.PlotOptions => ({
    height: 80 + (labels.length > 20 ? 16 : 30) * labels.length,
    marginLeft: nameAxis(labels).margin,
    y: nameAxis(labels).axis,
  });
  return [
    lanes.length > 0 && layoutSection(lanes),
    section(
      "Where the reads went",
      `Exact and rescued reads are counted. An ambiguous read is equally near two guides, and an unmatched one is near none.${hasConstructs ? " A recombined read has guides that no row of the library has together." : ""}`,
      columns(
        chart("Share of each sample", {
          ...rowsFor(names),
          x: { label: "% of reads", percent: true },
          color: { domain: shown, range: shown.map((fate) => FATES[fate]), legend: true },
          marks: [Plot.barX(fates, { x: "share", y: "sample", fill: "fate", tip: true })],
        }),
        chart("Offset of the guide, in the first reads", {
          ...rowsFor(lanes.map(({ name }) => name)),
          x: { label: "bases before the guide", tickFormat: "d" },
          color: { scheme: "blues", label: "% of reads", percent: true, zero: true, legend: true },
          marks: [Plot.cell(offsets, { x: "offset", y: "sample", fill: "share", tip: true })],
        }),
      ),
      table(samples, [
        { title: "Sample", value: ({ name }) => name },
        { title: "Strand", value: ({ strand }) => strand },
        { title: "Reads", value: ({ reads }) => reads },
        { title: "Exact", value: ({ exact }) => exact },
        { title: "Rescued", value: ({ rescued }) => rescued },
        { title: "Ambiguous", value: ({ ambiguous }) => ambiguous },
        { title: "Unmatched", value: ({ unmatched }) => unmatched },
        ...(hasConstructs
          ? [{ title: "Of those, recombined", value: ({ recombined }: SampleRecord) => recombined }]
          : []),
      ]),
    ),
    barcodeSection(lanes),
    rescues.length > 0 &&
      section(
        "How safe is the rescue?",
        "A read from no guide can still fall near one. Decoy guides show how often. If chance is a large part of a distance, lower --max-edits below it.",
        table(rescues, [
          { title: "Sample", value: ({ name }) => name },
          { title: "Edits", value: ({ edits }) => edits },
          { title: "Rescued", value: ({ reads }) => reads },
          { title: "Estimated chance matches", value: ({ chance }) => chance },
          {
            title: "Share by chance",
            value: ({ chance, reads }) => (reads > 0 ? chance / reads : null),
            format: share,
          },
        ]),
      ),
    quality.mostlyRescued.count > 0 &&
      section(
        "Guides that are mostly rescued",
        "Check these before trusting their counts. The rescue table lists them all.",
        table(quality.mostlyRescued.worst, [
          { title: "Guide", value: ({ id }) => id },
          { title: "Gene", value: ({ gene }) => gene },
          { title: "Exact", value: ({ exact }) => exact },
          { title: "Rescued", value: ({ rescued }) => rescued },
        ]),
      ),
    section(
      "Commonest unmatched sequences",
      "What stands at the first offset in the unmatched reads, among the first reads of each file. One that stands out is often empty vector, a primer dimer, or a guide that the library file lacks.",
      unmatched.length === 0
        ? "No unmatched sequence occurs twice."
        : table(unmatched.toSorted((a, b) => b.reads / b.sampled - a.reads / a.sampled).slice(0, 10), [
            { title: "Sequence", value: ({ sequence }) => sequence || "(too short)", monospace: true },
            { title: "Lane", value: ({ name }) => name },
            { title: "Reads", value: ({ reads }) => reads },
            {
              title: "Share",
              value: ({ reads, sampled }) => reads / sampled,
              format: (value) => `${(100 * value).toPrecision(2)}%`,
            },
          ]),
    ),
  ];
}

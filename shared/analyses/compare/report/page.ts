import { formatCount, formatPercent, plural } from "../../../base/units.ts";
import { columns, element, facts, section } from "../../../report/browser/elements.ts";
import { showReport } from "../../../report/browser/frame.ts";
import { table } from "../../../report/browser/table.ts";
import { dotPlot } from "./dot-plot.ts";
import type { CompareReport, ShownAxis } from "./report-data.ts";
import { type ShownMatch, shownMatches } from "./shown-matches.ts";

const LISTED_MATCHES = 1000;

function coverageTable({ title, shown, records }: ShownAxis, side: string): HTMLElement {
  const omitted = shown.length < records ? `, ${formatCount(shown.length)} of ${plural(records, "record")}` : "";
  return element(
    "div",
    { className: "chart" },
    element("h3", {}, `${side}: ${title}${omitted}`),
    table(
      shown,
      [
        { title: "Sequence", value: ({ name }) => name },
        { title: "Length", value: ({ length }) => length },
        { title: "Covered", value: ({ covered, length }) => covered / Math.max(1, length), format: formatPercent },
      ],
      shown.length > 20 ? "Find a sequence" : undefined,
    ),
  );
}

function matchTable(matches: ShownMatch[]): HTMLElement {
  return table(matches.toSorted((one, other) => other.length - one.length).slice(0, LISTED_MATCHES), [
    { title: "A", value: ({ a }) => a.name },
    { title: "Start", value: ({ a }) => a.start },
    { title: "B", value: ({ b }) => b.name },
    { title: "Start", value: ({ b }) => b.start },
    { title: "Strand", value: ({ reverse }) => (reverse ? "reverse" : "forward") },
    { title: "Length", value: ({ length }) => length },
    { title: "Mismatches", value: ({ mismatches }) => mismatches },
  ]);
}

showReport<CompareReport>("Maximal matches", (report) => {
  const { axes, forward, reverse, unit } = report;
  const matches = shownMatches(report);
  const total = forward + reverse;
  const drawn = matches.length < total ? `The ${formatCount(matches.length)} longest matches are drawn. ` : "";
  return [
    facts([
      ["Matches", formatCount(total)],
      ["Forward", formatCount(forward)],
      ["Reverse", formatCount(reverse)],
      [`Longest, in ${unit}s`, formatCount(matches.reduce((most, { length }) => Math.max(most, length), 0))],
      ["A covered", formatPercent(axes.a.covered, axes.a.letters)],
      ["B covered", formatPercent(axes.b.covered, axes.b.letters)],
    ]),
    section(
      "Dot plot",
      `${drawn}Each match is a line, and an inversion runs the other way. Drag over a region to zoom in.`,
      dotPlot(axes, matches),
    ),
    section(
      "Coverage",
      "The share of each sequence that lies in at least one match, on either strand.",
      columns(coverageTable(axes.a, "A"), coverageTable(axes.b, "B")),
    ),
    total > 0 && section("The longest matches", "The .matches.tsv file lists them all.", matchTable(matches)),
  ];
});

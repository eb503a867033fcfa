// The report's drawing of each file's read, and its list of unassigned barcodes.
import { formatPercent } from "../../../base/units.ts";
import { COLOURS } from "../../../report/browser/charts.ts";
import { type Child, chooser, element, note, section } from "../../../report/browser/elements.ts";
import { table } from "../../../report/browser/table.ts";
import { describeBarcodes, type LaneRecord, type Segment } from "../survey/sample-record.ts";

const SEGMENT_COLOURS = { guide: COLOURS.blue, barcode: COLOURS.orange, vector: COLOURS.green, other: COLOURS.grey };

/** The bases over a coloured bar, with their name and place below it. */
function drawSegment({ kind, name, bases, start }: Segment): HTMLElement {
  const letters = element("div", { className: "sequence" }, bases);
  letters.style.cssText = `overflow-wrap:anywhere;border-bottom:6px solid ${SEGMENT_COLOURS[kind]}`;
  const place = start === undefined ? "" : `${start}-${start + bases.length - 1}`;
  const label = element("div", { className: "note" }, name, element("br"), place);
  label.style.cssText = "font-size:12px;line-height:1.3";
  const segment = element("div", { className: `segment ${kind}` }, letters, label);
  segment.style.cssText = "max-width:100%";
  return segment;
}

function drawFile({ uri, how, drawing }: LaneRecord["files"][number]): HTMLElement {
  const read = element("div", {}, ...drawing.map(drawSegment));
  read.style.cssText = "display:flex;flex-wrap:wrap;gap:8px 3px";
  return element("figure", { className: "chart read" }, element("figcaption", {}, uri), note(how), read);
}

export function layoutSection(lanes: LaneRecord[]): Child {
  return section(
    "How the reads were understood",
    "A typical read of each file. Green bases are the same in most reads, and grey ones vary. Check that the guides and barcodes lie where your design has them.",
    chooser(
      "Lane",
      lanes.map(({ name }) => name),
      (lane) => lanes[lane].files.map(drawFile),
    ),
  );
}

export function barcodeSection(lanes: LaneRecord[]): Child {
  const records = lanes.flatMap(({ name, barcodes }) => (barcodes ? { name, ...barcodes } : []));
  const unassigned = records.flatMap(({ name, sampled, commonestUnassigned }) =>
    commonestUnassigned.map((entry) => ({ name, sampled, ...entry })),
  );
  return (
    records.length > 0 &&
    section(
      "Unassigned barcodes",
      "The commonest among the first reads, written as the sheet would have them. One that stands out is a sample that the sheet lacks or mistypes, or is equally near two samples.",
      ...records.map((record) => note(`${describeBarcodes(record)}.`)),
      unassigned.length > 0 &&
        table(unassigned, [
          { title: "Barcode", value: ({ sequence }) => sequence, monospace: true },
          { title: "Lane", value: ({ name }) => name },
          { title: "Reads", value: ({ reads }) => reads },
          { title: "Share", value: ({ reads, sampled }) => reads / sampled, format: (share) => formatPercent(share) },
        ]),
    )
  );
}

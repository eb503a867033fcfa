// A band is a run of genes, packed in the kernel's panels.
import { moved } from "../../pipeline/thread-messages.ts";
import { countBelow } from "../../stats/order.ts";
import { withKernel } from "./kernel.ts";
import { PANEL_GENES, packedBytes, panelLayout } from "./tiles.ts";

export interface Band {
  bytes: Uint8Array;
  /** The genes that have at least three values, not all alike. */
  varied: number;
  /** Whether one of those lacks a patient. */
  hasGaps: boolean;
}

const HAS_GAPS_AT = 212;

/** Replaces values by their ranks from 1, and ties by the mean of theirs. The other arrays are scratch of the same length. */
function rank(values: Float64Array, sorted: Float64Array, ranks: Float64Array): void {
  sorted.set(values);
  sorted.sort();
  for (let first = 0, end = 1; first < sorted.length; first = end++) {
    while (end < sorted.length && sorted[end] === sorted[first]) end++;
    ranks[first] = (first + end + 1) / 2;
  }
  for (let k = 0; k < values.length; k++) {
    if (!Number.isNaN(values[k])) values[k] = ranks[countBelow(sorted, values[k])];
  }
}

/** `rows` has a gene's values after another's, with NaN for missing ones. */
export function packBand({ rows }: { rows: Float64Array }, patients: number, ranked: boolean): Band {
  return withKernel((kernel) => {
    const genes = rows.length / patients;
    const { bytes: panelBytes } = panelLayout(patients);
    const [scratch, panel] = [kernel.allocate(PANEL_GENES * patients * 8), kernel.allocate(panelBytes)];
    const [scratchView, panelView] = [
      kernel.view(Float64Array, scratch, PANEL_GENES * patients),
      kernel.view(Uint8Array, panel, panelBytes),
    ];
    const [sorted, ranks] = [new Float64Array(patients), new Float64Array(patients)];
    for (let at = 0; ranked && at < rows.length; at += patients) rank(rows.subarray(at, at + patients), sorted, ranks);

    const band = { bytes: new Uint8Array(packedBytes(genes, patients)), varied: 0, hasGaps: false };
    kernel.exports.setPanels(patients, panel, 0);
    for (let gene = 0; gene < genes; gene += PANEL_GENES) {
      scratchView.set(rows.subarray(gene * patients, (gene + PANEL_GENES) * patients));
      band.varied += kernel.exports.packPanel(scratch, Math.min(PANEL_GENES, genes - gene), panel);
      band.hasGaps ||= panelView[HAS_GAPS_AT] !== 0;
      band.bytes.set(panelView, (gene / PANEL_GENES) * panelBytes);
    }
    return moved(band, band.bytes);
  });
}

/** The values, or for Spearman the ranks, of one of a band's genes. */
export function unpackGene(band: Uint8Array, patients: number, gene: number): Float64Array {
  const { valuesAt, bytes } = panelLayout(patients);
  const view = new DataView(band.buffer, band.byteOffset + Math.floor(gene / PANEL_GENES) * bytes + valuesAt);
  return Float64Array.from({ length: patients }, (_, k) => view.getFloat64(32 * k + 8 * (gene % PANEL_GENES), true));
}

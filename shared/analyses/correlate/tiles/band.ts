// A band is a run of genes, packed in the kernel's panels.

import { countBelow } from "../../../stats/order.ts";
import { tabulate } from "../../../stats/summaries.ts";
import { copyBytes, fetchPartial } from "../../../storage/bytes.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { isShared } from "../../../threads/shared-memory.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { withKernel } from "./kernel-exports.ts";
import { bandKey, PANEL_GENES, packedBytes, panelLayout, type Tiling } from "./tiling.ts";

export interface Band {
  bytes: Uint8Array;
  /** 1 for each gene that has at least three values, not all alike. */
  varied: Uint8Array;
  /** Whether one of those lacks a patient. */
  hasGaps: boolean;
}

const [VARIED_AT, HAS_GAPS_AT] = [208, 212];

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

/** Room for a band, which starts with a row of missing values for each gene. */
export function emptyBand(genes: number, patients: number, shared = false): { bytes: Uint8Array; rows: Float64Array } {
  const size = packedBytes(genes, patients);
  const buffer = shared ? new SharedArrayBuffer(size) : Buffer.allocUnsafeSlow(size).buffer;
  // All ones is a NaN, and bytes fill several times as fast as doubles.
  Buffer.from(buffer).fill(0xff, 0, 8 * genes * patients);
  return { bytes: new Uint8Array(buffer), rows: new Float64Array(buffer, 0, genes * patients) };
}

/** Packs the rows of an `emptyBand` where they lie. Panels are larger than their rows, so it works from the end. */
export function packBand({ bytes }: { bytes: Uint8Array }, genes: number, patients: number, ranked: boolean): Band {
  return withKernel((kernel) => {
    const { bytes: panelBytes } = panelLayout(patients);
    const [scratch, panel] = [kernel.allocate(PANEL_GENES * patients * 8), kernel.allocate(panelBytes)];
    const packed = kernel.view(Uint8Array, panel, panelBytes);
    const [sorted, ranks] = [new Float64Array(patients), new Float64Array(patients)];
    const band = { bytes, varied: new Uint8Array(genes), hasGaps: false };
    kernel.exports.setPanels(patients, panel, 0);
    for (let at = bytes.length - panelBytes; at >= 0; at -= panelBytes) {
      const first = (at / panelBytes) * PANEL_GENES;
      const count = Math.max(0, Math.min(PANEL_GENES, genes - first));
      kernel.write(scratch, bytes.subarray(8 * first * patients, 8 * (first + count) * patients));
      for (let gene = 0; ranked && gene < count; gene++) {
        rank(kernel.view(Float64Array, scratch + 8 * gene * patients, patients), sorted, ranks);
      }
      kernel.exports.packPanel(scratch, count, panel);
      for (let gene = 0; gene < count; gene++) band.varied[first + gene] = (packed[VARIED_AT] >> gene) & 1;
      band.hasGaps ||= packed[HAS_GAPS_AT] !== 0;
      copyBytes(packed, bytes.subarray(at));
    }
    return isShared(bytes) ? band : moved(band, bytes);
  });
}

/** The values of one gene, or for Spearman its ranks, from its panel alone. */
export async function fetchGene(partials: PartialStore, tiling: Tiling, gene: number): Promise<Float64Array> {
  const { bandGenes, patients } = tiling;
  const { valuesAt, bytes } = panelLayout(patients);
  const start = Math.floor((gene % bandGenes) / PANEL_GENES) * bytes + valuesAt;
  const values = await fetchPartial(partials, bandKey(Math.floor(gene / bandGenes)), {
    start,
    end: start + 32 * patients,
  });
  const view = new DataView(values.buffer, values.byteOffset);
  return tabulate(patients, (k) => view.getFloat64(32 * k + 8 * (gene % PANEL_GENES), true));
}

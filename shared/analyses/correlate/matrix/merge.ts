// Merges the chunks of sorted runs into the rows of bands.
import { inOrder } from "../../../base/in-order.ts";
import { MIB } from "../../../base/units.ts";
import { fetchPartial } from "../../../storage/bytes.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { REQUESTS_AHEAD } from "../input/files.ts";
import { emptyBand } from "../tiles/band.ts";
import { genesInBand, packedBytes, type Tiling } from "../tiles/tiling.ts";
import { Averages } from "./averages.ts";
import { type Chunk, chunkOf } from "./sorted-values.ts";

/** A stored chunk, and the first and the last band that have a gene of it. */
export interface ChunkRange {
  key: string;
  first: number;
  last: number;
}

export interface Places {
  tiling: Tiling;
  /** In the order of the matrix. */
  geneKeys: string[];
  /** -1 for a patient who is left out. */
  patientPlaces: Map<string, number>;
}

interface Placed extends Chunk {
  genePlaces: number[];
  patientPlaces: Int32Array;
}

/** A matrix this small is made in shared memory. If the store keeps it there, later tasks need not copy it. */
const SHARED_BYTES = 32 * MIB;

function addGene(
  { starts, values, patient, regular, patientPlaces }: Placed,
  gene: number,
  averages: Averages,
  row: number,
): void {
  for (let at = starts[gene], end = starts[gene + 1], k = 0; at < end; at++) {
    const place = patientPlaces[regular ? k : patient[at]];
    if (place >= 0) averages.add(row + place, values[at]);
    if (++k === patientPlaces.length) k = 0;
  }
}

/** The rows of the bands `first` to `last` in turn, and the genes among them that had several values for a patient. */
export async function* mergeBands(
  { tiling, geneKeys, patientPlaces }: Places,
  { first, last, chunks }: { first: number; last: number; chunks: ChunkRange[] },
  partials: PartialStore,
): AsyncGenerator<{ band: number; bytes: Uint8Array; repeated: number[] }> {
  const { bandGenes, patients } = tiling;
  const own = geneKeys.slice(first * bandGenes, (last + 1) * bandGenes);
  const placeOf = new Map<string, number>();
  for (let i = 0; i < own.length; i++) placeOf.set(own[i], first * bandGenes + i);
  const fetchChunk = async (key: string): Promise<Placed> => {
    const chunk = chunkOf(await fetchPartial(partials, key));
    return {
      ...chunk,
      genePlaces: chunk.genes.map((gene) => placeOf.get(gene) ?? -1),
      patientPlaces: Int32Array.from(chunk.patients, (patient) => patientPlaces.get(patient) ?? -1),
    };
  };
  /** The chunks that a later band needs too. */
  const held = new Map<string, Placed>();
  for (let band = first; band <= last; band++) {
    const [start, count] = [band * bandGenes, genesInBand(tiling, band)];
    const { bytes, rows } = emptyBand(count, patients, packedBytes(tiling.genes, patients) <= SHARED_BYTES);
    const averages = new Averages(rows);
    const needed = chunks.filter((range) => range.first <= band && band <= range.last);
    const fetched = inOrder(needed, REQUESTS_AHEAD, async (range) => ({
      range,
      chunk: held.get(range.key) ?? (await fetchChunk(range.key)),
    }));
    for await (const { range, chunk } of fetched) {
      chunk.genePlaces.forEach((place, gene) => {
        if (place >= start && place < start + count) addGene(chunk, gene, averages, (place - start) * patients);
      });
      if (band < Math.min(last, range.last)) held.set(range.key, chunk);
      else held.delete(range.key);
    }
    yield { band, bytes, repeated: averages.finish(patients).map((row) => start + row) };
  }
}

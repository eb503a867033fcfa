// The sets of files that are read, each once however many samples share it.
import { InputError } from "../../../base/errors.ts";
import { LANE_FILES, type Lane, type Sample } from "../job.ts";

export interface ListedLane extends Omit<Lane, "barcode"> {
  /** The samples that have reads in it, by their numbers. */
  samples: number[];
  /** With barcodes: each in capitals, and its sample's place in `samples`. */
  barcodes: string[];
  sampleOfBarcode: number[];
}

function addBarcode(lane: ListedLane, barcode: string, sample: number, samples: Sample[]): void {
  const { name } = samples[sample];
  const holder = samples[lane.samples[lane.sampleOfBarcode[lane.barcodes.indexOf(barcode)]]];
  if (holder) {
    throw new InputError(
      `The barcode ${barcode} of ${lane.read1} is listed twice, for ${holder.name} and for ${name}. Give each barcode one row.`,
    );
  }
  if (lane.barcodes.length > 0 && lane.barcodes[0].includes("+") !== barcode.includes("+")) {
    throw new InputError(
      `${name} has the barcode ${barcode}, and shares ${lane.read1} with a sample that has ${lane.barcodes[0]}. Give all of them one barcode, or all two.`,
    );
  }
  if (!lane.samples.includes(sample)) lane.samples.push(sample);
  lane.barcodes.push(barcode);
  lane.sampleOfBarcode.push(lane.samples.indexOf(sample));
}

export function listLanes(samples: Sample[]): ListedLane[] {
  const listed: ListedLane[] = [];
  for (const [sample, { name, lanes }] of samples.entries()) {
    for (const { barcode, ...files } of lanes) {
      let lane = barcode
        ? listed.find(({ read1, barcodes }) => read1 === files.read1 && barcodes.length > 0)
        : undefined;
      if (!lane) {
        lane = { ...files, samples: [sample], barcodes: [], sampleOfBarcode: [] };
        listed.push(lane);
      }
      for (const field of LANE_FILES) {
        if (lane[field] === files[field]) continue;
        throw new InputError(
          `${name} shares ${files.read1} with ${samples[lane.samples[0]].name}, but not its ${field}. Give both the same files.`,
        );
      }
      if (barcode) addBarcode(lane, barcode.toUpperCase(), sample, samples);
    }
  }
  return listed;
}

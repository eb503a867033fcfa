// Which samples there are and which are compared, however the job names them.

import { InputError } from "../../../base/errors.ts";
import { formatSome, plural } from "../../../base/units.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import { distinctNames, sampleNameOf } from "../input/sample-names.ts";
import { type Comparison, type Experiment, lanesOf, type Sample, type ScreenJob } from "../job.ts";
import { readSampleSheet } from "./sample-sheet.ts";

function fromFlags(job: ScreenJob): Experiment {
  const groups = [
    [...(job.unsorted ?? []), ...(job.control ?? [])],
    [...(job.sorted ?? []), ...(job.treatment ?? [])],
  ];
  // Columns are replicates however they are joined, as in MAGeCK.
  const [control, treatment] = groups.map((group): Sample[] =>
    job.counts
      ? group.flatMap(lanesOf).map((name) => ({ name, lanes: [] }))
      : group
          .map(lanesOf)
          .map((files) => ({ name: sampleNameOf(files[0] ?? ""), lanes: files.map((read1) => ({ read1 })) })),
  );
  const all = [...control, ...treatment];
  const names = job.counts ? all.map(({ name }) => name) : distinctNames(all.map(({ name }) => name));
  const comparison = {
    name: "treatment_vs_control",
    control: names.slice(0, control.length),
    treatment: names.slice(control.length),
  };
  return {
    samples: all.map(({ lanes }, i) => ({ name: names[i], lanes })),
    comparisons: treatment.length > 0 ? [comparison] : [],
  };
}

/** Several treatments against a single control, such as the plasmid, have nothing to be paired with. */
function pairUp(comparisons: Comparison[]): Comparison[] {
  const canPair = ({ control, treatment }: Comparison): boolean => control.length > 1 || treatment.length === 1;
  if (comparisons.some(canPair)) return comparisons.map((each) => (canPair(each) ? { ...each, paired: true } : each));
  throw new InputError("--paired needs a control for each treatment, and no comparison has that. Leave it out.");
}

function check({ samples, comparisons }: Experiment, needsReads: boolean): void {
  const names = new Set<string>();
  for (const { name, lanes } of samples) {
    if (names.has(name)) throw new InputError(`The sample ${name} is named twice. Name each sample once.`);
    if (needsReads && lanes.length === 0) throw new InputError(`The sample ${name} has no file of reads. Give it one.`);
    names.add(name);
  }
  for (const { name, control, treatment, paired } of comparisons) {
    const unknown = [...control, ...treatment].find((sample) => !names.has(sample));
    if (unknown) throw new InputError(`The comparison ${name} names ${unknown}, which is not one of the samples.`);
    const shared = control.find((sample) => treatment.includes(sample));
    if (shared) throw new InputError(`The comparison ${name} has ${shared} on both sides. Put it on one.`);
    if (paired && control.length !== treatment.length) {
      throw new InputError(
        `The comparison ${name} has ${plural(control.length, "control")} and ${plural(treatment.length, "treatment")}, and --paired needs a control for each treatment. List them in the same order, or leave --paired out.`,
      );
    }
  }
}

export async function readExperiment(
  job: ScreenJob,
  objects: ObjectStore,
  warn: (message: string) => void,
): Promise<Experiment> {
  let experiment = job.samples ? { samples: job.samples, comparisons: job.comparisons ?? [] } : fromFlags(job);
  if (job.sampleSheet) {
    experiment = await readSampleSheet(objects, job.sampleSheet, !job.counts, warn, job.paired);
  }
  if (job.paired) experiment.comparisons = pairUp(experiment.comparisons);
  check(experiment, !job.counts);
  const files = experiment.samples.flatMap(({ lanes }) =>
    lanes.flatMap(({ read1, barcode }) => (barcode ? [] : read1)),
  );
  const repeated = new Set(files.filter((file, i) => files.indexOf(file) < i));
  if (repeated.size > 0) warn(`${formatSome([...repeated])} is named more than once, and is counted each time.`);
  return experiment;
}

export function describeExperiment({ samples, comparisons }: Experiment): string {
  const names = formatSome(samples.map(({ name }) => name));
  const compared = formatSome(comparisons.map(({ name, paired }) => (paired ? `${name}, paired` : name)));
  return `${plural(samples.length, "sample")} (${names}); ${compared ? `compares ${compared}` : "no comparison"}`;
}

/** The job with its sample sheet written into it. */
export async function expand(job: ScreenJob, objects: ObjectStore): Promise<ScreenJob> {
  const { sampleSheet, ...rest } = job;
  return sampleSheet ? { ...rest, ...(await readExperiment(job, objects, () => {})) } : job;
}

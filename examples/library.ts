// Prices a screen on AWS, and then runs it on this machine.
//
//   npx fanseq demo && node library.ts
import { estimate, InputError, type JobInput, run } from "fanseq";

// The fields are the command's flags, in camelCase.
const job: JobInput = {
  version: 1,
  analysis: "screen",
  guides: "fanseq-demo/library.csv",
  unsorted: ["fanseq-demo/day0.fastq"],
  maxEdits: 1,
  output: "results/day0",
};

try {
  const { recommended } = await estimate(job, { budget: 1 });
  if (recommended) console.log(`On AWS: about ${recommended.seconds.toFixed(0)} s and $${recommended.usd.toFixed(4)}`);

  const { summary, results } = await run(job, { onWarning: console.warn });
  console.log(summary.join("\n"));
  for (const suffix of results) console.log(`Wrote ${job.output}${suffix}`);
} catch (error) {
  // An InputError is worded for the user: it names the file, the cause and the cure.
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}

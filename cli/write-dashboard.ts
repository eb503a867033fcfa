// `fanseq dashboard`.
import { InputError } from "../shared/base/errors.ts";
import { plural } from "../shared/base/units.ts";
import { renderDashboard } from "../shared/cost/dashboard/render.ts";
import { localStore } from "../shared/local/local-store.ts";
import { findRuns, openLab, RECORD_SUFFIX } from "../shared/local/past-runs.ts";
import { readPrices } from "../shared/local/price-file.ts";
import { writeObject } from "../shared/storage/bytes.ts";

export async function writeDashboardOf(
  paths: string[],
  flags: { aws?: boolean; lab?: string; output: string; prices?: string },
): Promise<void> {
  const prices = await readPrices(flags.prices);
  const { runs, warnings } = await findRuns(paths, flags.aws ? await openLab(flags.lab) : undefined, prices);
  if (runs.length === 0)
    throw new InputError(
      `No finished run was found in ${[...paths, ...(flags.aws ? ["the stack"] : [])].join(", ")}. Each run writes a PREFIX${RECORD_SUFFIX}.`,
    );
  await writeObject(localStore, flags.output, await renderDashboard({ runs, prices, warnings }));
  console.log(`Wrote ${flags.output}, with ${plural(runs.length, "run")}.`);
}

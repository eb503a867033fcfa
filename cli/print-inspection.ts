// `fanseq inspect`.
import { warnOfDropped } from "../shared/formats/sequences/dropped.ts";
import { inspect } from "../shared/local/inspect.ts";
import { checkSettings } from "../shared/pipeline/job.ts";
import { spellOutDash } from "../shared/storage/uri.ts";
import type { Flags } from "./options.ts";

export async function printInspection(
  file: string,
  { splitSize, threads, skipBadRecords, quiet }: Flags,
): Promise<void> {
  const inspection = await inspect(file, {
    ...checkSettings({ splitSize, threads }),
    skipBadRecords: skipBadRecords === true,
  });
  const warn = (message: string): void => void process.stderr.write(`Warning: ${message}\n`);
  if (!quiet) warnOfDropped(warn, spellOutDash(file), { gaps: 0, badRecords: inspection.badRecords });
  console.log(JSON.stringify(inspection, null, 2));
}

import type { Step } from "../shared/pipeline/analysis.ts";
import type { RunOptions } from "./local-runner.ts";

export interface Progress extends RunOptions {
  close(): void;
}

/** Each step's label, and the stretch of the bar that it fills. */
const STAGES: Record<Step, [label: string, from: number, to: number]> = {
  plan: ["planning", 0, 0.02],
  map: ["mapping", 0.02, 0.7],
  gather: ["gathering", 0.7, 0.72],
  reduce: ["reducing", 0.72, 0.98],
  publish: ["publishing", 0.98, 1],
};

/** Shows warnings as they come and, on a terminal, a bar. Both go to standard error. */
export async function openProgress(quiet = false): Promise<Progress> {
  if (quiet) return { close() {} };
  const shown = new Set<string>();
  const warnOnce = (write: (line: string) => void) => (message: string) => {
    if (!shown.has(message)) write(`Warning: ${message}\n`);
    shown.add(message);
  };
  if (!process.stderr.isTTY) return { onWarning: warnOnce((line) => process.stderr.write(line)), close() {} };

  const { default: cliProgress } = await import("cli-progress");
  const bar = new cliProgress.SingleBar(
    { format: "{label} {bar} {percentage}%  {duration_formatted}", clearOnComplete: true, linewrap: true, barsize: 30 },
    cliProgress.Presets.shades_classic,
  );
  bar.start(1, 0, { label: STAGES.plan[0].padEnd(10) });
  return {
    onWarning: warnOnce((line) => process.stderr.write(`\r\x1b[K${line}`)),
    onProgress(step, share) {
      const [label, from, to] = STAGES[step];
      bar.update(from + share * (to - from), { label: label.padEnd(10) });
    },
    close: () => bar.stop(),
  };
}

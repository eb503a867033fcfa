import type { Step } from "../shared/pipeline/analysis.ts";

type Stage = Step | "upload" | "download";

export interface Progress {
  onWarning?(message: string): void;
  onProgress?(stage: Stage, share: number): void;
  say(line: string): void;
  close(): void;
}

/** Each stage's label, and the stretch of the bar that it fills. */
const STAGES: Record<Stage, [label: string, from: number, to: number]> = {
  upload: ["uploading", 0, 1],
  plan: ["planning", 0, 0.02],
  map: ["mapping", 0.02, 0.7],
  gather: ["gathering", 0.7, 0.72],
  reduce: ["reducing", 0.72, 0.98],
  publish: ["publishing", 0.98, 1],
  download: ["fetching", 0.98, 1],
};

/** Shows warnings as they come and, on a terminal, a bar. Both go to standard error. */
export async function openProgress(quiet = false): Promise<Progress> {
  if (quiet) return { say() {}, close() {} };
  const say = (line: string): void => void process.stderr.write(`${process.stderr.isTTY ? "\r\x1b[K" : ""}${line}\n`);
  const shown = new Set<string>();
  const onWarning = (message: string): void => {
    if (!shown.has(message)) say(`Warning: ${message}`);
    shown.add(message);
  };
  if (!process.stderr.isTTY) return { say, onWarning, close() {} };

  const { default: cliProgress } = await import("cli-progress");
  const bar = new cliProgress.SingleBar(
    { format: "{label} {bar} {percentage}%  {duration_formatted}", clearOnComplete: true, linewrap: true, barsize: 30 },
    cliProgress.Presets.shades_classic,
  );
  bar.start(1, 0, { label: STAGES.plan[0].padEnd(10) });
  return {
    say,
    onWarning,
    onProgress(step, share) {
      const [label, from, to] = STAGES[step];
      bar.update(from + share * (to - from), { label: label.padEnd(10) });
    },
    close: () => bar.stop(),
  };
}

import type { Step } from "../shared/pipeline/run-record.ts";

type Stage = Step | "upload" | "download";

export interface Progress {
  onWarning?(message: string): void;
  onProgress?(stage: Stage, share: number): void;
  say(line: string): void;
  close(): void;
}

const LABEL_WIDTH = 10;

/** Shows warnings as they come and, on a terminal, a bar for each step and round in turn. Both go to standard error. */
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
  bar.start(1, 0, { label: "plan".padEnd(LABEL_WIDTH) });
  return {
    say,
    onWarning,
    onProgress: (stage, share) => bar.update(share, { label: stage.padEnd(LABEL_WIDTH) }),
    close: () => bar.stop(),
  };
}

// With --genes or --against, the genes whose pairs are the rows of the result come before all others. A key is a gene's
// name after a digit that sorts it there. In any other job it is the name alone.
import type { CorrelateJob } from "../job.ts";

const [ROW, COLUMN, UNUSED] = ["0", "1", "2"];

type Sides = Pick<CorrelateJob, "genes" | "against">;

function hasSides({ genes, against }: Sides): boolean {
  return genes !== undefined || against !== undefined;
}

export function keysOf(names: string[], job: Sides, isAgainst: boolean, chosen: Set<string> | undefined): string[] {
  if (!hasSides(job)) return names;
  const unchosen = job.against ? UNUSED : COLUMN;
  return names.map((name) => (isAgainst ? COLUMN : chosen?.has(name) === false ? unchosen : ROW) + name);
}

export function nameOf(key: string, job: Sides): string {
  return hasSides(job) ? key.slice(1) : key;
}

export function isRow(key: string, job: Sides): boolean {
  return !hasSides(job) || key.startsWith(ROW);
}

export function isUsed(key: string, job: Sides): boolean {
  return !hasSides(job) || !key.startsWith(UNUSED);
}

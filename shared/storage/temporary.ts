import { rmSync } from "node:fs";

const paths = new Set<string>();

function removeAll(): void {
  for (const path of paths) removeTemporary(path);
}

/** Marks a file or folder to be removed if the process exits while it is still there. */
export function markTemporary(path: string): string {
  if (paths.size === 0) process.once("exit", removeAll);
  paths.add(path);
  return path;
}

export function removeTemporary(path: string): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  paths.delete(path);
  if (paths.size === 0) process.off("exit", removeAll);
}

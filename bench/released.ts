// The released version, built from the project's history, for suites that race against it.
import { resolve } from "node:path";
import { NODE, shell, workload } from "./harness.ts";

export const RELEASED_COMMIT = "e043ade";

/** Its command, as the start of a shell command. The first call takes a minute or two. */
export async function releasedFanseq(): Promise<string> {
  const folder = await workload(`fanseq-${RELEASED_COMMIT}`, (path) => {
    const unpack = `git -C "${resolve(import.meta.dirname, "..")}" archive ${RELEASED_COMMIT} | tar -x -C "${path}"`;
    shell(`mkdir -p "${path}" && ${unpack} && cd "${path}" && npm ci --silent --no-audit --no-fund`);
  });
  return `"${NODE}" "${folder}/dist/fanseq.js"`;
}

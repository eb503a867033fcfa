import { execFileSync } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { expectReleasedTables, releasedText } from "../../compatibility/released.ts";

export function pipedInputs(cloud, folder) {
  test("--aws uploads what comes through a pipe", async () => {
    const pipe = folder.path("matrix");
    execFileSync("mkfifo", [pipe]);
    const [{ code, stderr }] = await Promise.all([
      cloud.fanseq(["correlate", pipe, "--min-abs-r", 0.3, "--aws", "-o", folder.path("piped")]),
      writeFile(pipe, releasedText("jobs/matrix.tsv")),
    ]);
    expect(code, stderr).toBe(0);
    expectReleasedTables("correlate", (suffix) => folder.read(`piped${suffix}`));
  });
}

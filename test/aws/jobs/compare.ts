import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { Random } from "../../../shared/base/random.ts";
import { compareInProcess } from "../../compare/in-process.ts";
import { fasta, reverseComplement } from "../../compare/reference.ts";
import { SLOW } from "../../support/needs.ts";

export function compareJobs(cloud) {
  test("slow: genomes with repeats go through every round, and no step that runs alone reads them", SLOW, async () => {
    const random = new Random(1);
    const element = random.sequence(130);
    const repeats = Array.from({ length: 24 }, () => random.sequence(50) + element).join("");
    const letters = repeats + random.sequence(125_000);
    const inverted = letters.slice(0, 100_000) + reverseComplement(letters.slice(100_000));
    const files = {
      "a.fa": fasta([["a", letters]]),
      "b.fa.gz": gzipSync(fasta([["b", inverted.replace(/(.{4999})./g, "$1N")]]), { level: 1 }),
    };
    for (const [name, content] of Object.entries(files)) await cloud.put(`inbox/genomes/${name}`, content);
    const job = { version: 1, analysis: "compare", a: "a.fa", b: "b.fa.gz", minLength: 100 };
    const outcome = await cloud.submit("inbox/genomes/apes.job.json", { ...job, splitSize: 10_000 });
    const local = await compareInProcess(files, job);
    expect(local.rows.length).toBeGreaterThan(500);
    expect(outcome.failure).toBeUndefined();
    for (const suffix of [".matches.tsv", ".mums"])
      expect(outcome.files[`apes${suffix}`].equals(local.files[suffix]), suffix).toBe(true);
    expect(outcome.record.rounds.filter(({ tasks }) => tasks === 0).map(({ name }) => name)).toEqual(["index", "pair"]);
    // The plan step takes a sample of each file, which is all of files this small.
    expect(cloud.readAlone(/genomes\/.*\.fa/)).toMatchObject({ gather: 0, publish: 0 });
    expect(cloud.readAlone(/strips|minimizers|windows|hits/)).toEqual({ plan: 0, gather: 0, publish: 0 });
  });
}

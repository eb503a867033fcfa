import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { runFile } from "../../../index.ts";
import { Random } from "../../../shared/base/random.ts";
import { csv, fastq, MOUSE_U6, mutate, reverseComplement, SCAFFOLD, U6 } from "../../screen/simulated-reads.ts";
import { SLOW } from "../../support/needs.ts";
import { expectSameTables } from "../harness/cloud.ts";

export function countingJobs(cloud, folder) {
  test(
    "slow: a barcoded dual-guide screen in three ordinary gzip files fans out, with a local run's bytes",
    SLOW,
    async () => {
      const random = new Random(3);
      const rows = Array.from({ length: 200 }, () => [random.sequence(20), random.sequence(20)]);
      const barcodes = ["AAGTAGAG", "ACACGATC", "CGCGCGGT", "CATGATCG"];
      const fragments = Array.from({ length: 12_000 }, (_, i) => {
        const row = random.below(200);
        const [a, b] = [rows[row][0], rows[i % 10 ? row : (row + 1) % 200][1]];
        return [
          U6.slice(i % 4) + mutate(a, Number(i % 7 === 0), random) + SCAFFOLD.slice(0, 10),
          reverseComplement(MOUSE_U6.slice(-10) + b + SCAFFOLD.slice(0, 10)),
          barcodes[random.below(4)],
        ];
      });
      const files = ["r1", "r2", "i1"].map((name) => `${name}.fq.gz`);
      // With little memory, zlib makes many small blocks, as it does of a large file.
      for (const [i, name] of files.entries())
        folder.write(`dual/${name}`, gzipSync(fastq(fragments.map((reads) => reads[i])), { memLevel: 4 }));
      folder.write("dual/library.csv", csv(rows.map((row, i) => [`p${i}`, row.join(";"), `G${i >> 2}`])));
      const samples = barcodes.map((barcode, i) => [`s${i}`, i < 2 ? "control" : "drug", barcode, ...files]);
      folder.write("dual/sheet.csv", csv(["sample,condition,barcode,read1,read2,index1", ...samples]));
      const job = { version: 1, analysis: "screen", guides: "library.csv", sampleSheet: "sheet.csv" };
      await cloud.putFolder(folder.path("dual"), "inbox/dual/");
      const local = folder.path("local/dual");
      await runFile(folder.write("dual/dual.json", JSON.stringify(job)), { output: local });

      const outcome = await cloud.submit("inbox/dual/dual.job.json", { ...job, splitSize: 64_000 });
      expectSameTables(outcome, local);
      const tasks = Object.fromEntries(outcome.record.rounds.map(({ name, tasks }) => [name, tasks]));
      expect(Math.min(tasks.index, tasks.pair, tasks.map)).toBeGreaterThanOrEqual(4);
      expect(outcome.record.samples.reduce((total, { recombined }) => total + recombined, 0)).toBe(1200);
      expect(cloud.readAlone(/\.fq\.gz$/)).toMatchObject({ gather: 0, publish: 0 });
    },
  );
}

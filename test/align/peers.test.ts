import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { mutated } from "../../shared/analyses/align/demo.ts";
import { MATRICES } from "../../shared/analyses/align/substitution/matrices.ts";
import { builtInMatrix } from "../../shared/analyses/align/substitution/matrix.ts";
import { Random } from "../../shared/base/random.ts";
import { fanseq, scratch } from "../support/command.ts";
import { program } from "../support/needs.ts";
import { dnaScheme, fasta, rescoreHit, reversed } from "./reference.ts";
import { align, awkwardDna, named, TABLES } from "./runs.ts";

const folder = scratch();

describe("other tools", () => {
  function parasail(context, queries, references, ...flags) {
    const [database, output] = [folder.write("parasail.fa", fasta(references)), folder.path("parasail.csv")];
    const args = ["-a", "sw_striped_32", "-x", "-t", "1", "-f", database, "-g", output, ...flags];
    expect(spawnSync(program(context, "parasail_aligner"), args, { input: fasta(queries) }).status).toBe(0);
    const lines = folder.read(output).trim().split("\n");
    return lines
      .map((line) => line.split(",").map(Number))
      .map(([query, reference, , , score]) => ({ query, reference, score }));
  }

  test("a huge pair has parasail's score, and the same alignment on one thread and on three", async (context) => {
    const random = new Random(10);
    const genome = random.sequence(66_000);
    const contig = reversed(mutated(random, genome.slice(30_000, 40_000) + genome.slice(41_500, 51_000), 0.01));
    const one = await align({ contig }, { genome });
    const files = [
      "-q",
      folder.write("contig.fa", fasta({ contig })),
      "-r",
      folder.write("genome.fa", fasta({ genome })),
    ];
    await fanseq(["align", ...files, "--threads", 3, "-o", folder.path("three")]);
    expect(TABLES.map((suffix) => folder.read(`three${suffix}`))).toEqual(one.tables);
    expect(rescoreHit(dnaScheme(), one.hits[0], contig, genome)).toBe(Number(one.hits[0].score));
    const around = { genome: genome.slice(29_000, 52_000) };
    const [{ score }] = parasail(context, { contig: reversed(contig) }, around, ..."-d -M 2 -X 3 -o 5 -e 2".split(" "));
    expect(Number(one.hits[0].score)).toBe(score);
    expect(score).toBeGreaterThan(32_767);
  });

  test.for(Object.keys(MATRICES))("%s has parasail's score for every pair of letters", (name, context) => {
    const { letters, rows } = builtInMatrix(name);
    // Gaps cost too much to open, and the flanks keep a negative score from being cut off.
    const flanked = named("s", letters.length - 1, (i) => `WCWCWCH${letters[i]}HCCWWCC`);
    const flanks = [..."WCWCWCHHCCWWCC"].reduce(
      (sum, each) => sum + rows[letters.indexOf(each)][letters.indexOf(each)],
      0,
    );
    const found = parasail(context, flanked, flanked, "-m", name.toLowerCase(), "-o", "100", "-e", "50");
    expect(found).toHaveLength((letters.length - 1) ** 2);
    expect(found.map(({ score }) => score - flanks)).toEqual(
      found.map(({ query, reference }) => rows[query][reference]),
    );
  });

  test("samtools reads the SAM file without a warning, and agrees with its edit distances", async (context) => {
    const samtools = (...args) => spawnSync(program(context, "samtools"), args, { encoding: "utf8" });
    const { queries, references } = awkwardDna();
    const random = new Random(11);
    const fastq = Object.entries({ ...queries, [`@${"x".repeat(300)}é`]: queries.own })
      .map(([name, letters]) => `@${name}\n${letters}\n+\n${random.sequence(letters.length, "#5?I")}\n`)
      .join("");
    const { tables, hits } = await align(fastq, references);
    const sam = folder.write("reads.sam", tables[3]);
    const checked = samtools("calmd", sam, folder.write("indexed.fa", fasta(references).replace(/>empty.*\n/, "")));
    expect(checked).toMatchObject({ status: 0, stderr: "" });
    expect(samtools("view", "-c", "-F", "4", sam).stdout).toBe(`${hits.length}\n`);
    expect(samtools("fastq", sam).stdout).toContain(fastq.slice(0, fastq.indexOf("@blank")));

    const odd = await align(fastq, [
      references,
      { twin: references.twin, "*a,(b)": references.ref3, "": queries.long },
    ]);
    expect(samtools("view", "-h", folder.write("odd.sam", odd.tables[3]))).toMatchObject({ status: 0, stderr: "" });
    expect(odd.warnings.join()).toContain("share a name: twin");
    expect(odd.ranking.map(({ reference }) => reference)).toContain("reference_38");
  });
});

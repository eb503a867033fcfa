import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../shared/base/errors.ts";
import { Random } from "../../shared/base/random.ts";
import { scratch } from "../support/command.ts";
import { packageFile, program } from "../support/needs.ts";
import { compareInProcess } from "./in-process.ts";
import { compare, cuts, holds, rules, seeds } from "./properties.ts";
import { fasta, relatedRecords, reverseComplement } from "./reference.ts";

const { write } = scratch();
const BASES = {
  R: "AG",
  Y: "CT",
  S: "CG",
  W: "AT",
  K: "GT",
  M: "AC",
  B: "CGT",
  D: "AGT",
  H: "ACT",
  V: "ACG",
  N: "ACGT",
  I: "ACGT",
  U: "T",
};

/** Tries every primer at every place. The rows are in the table's order. */
function everySite(primers, records, { maxMismatches, strand, maskLowercase }) {
  const rows = [];
  for (const [name, letters] of records) {
    const text = maskLowercase ? letters : letters.toUpperCase();
    for (const sign of strand === "both" ? "+-" : "+") {
      for (let start = 0; start < text.length; start++) {
        for (const [primerName, primer] of primers) {
          const { length } = primer;
          if (start + length > text.length) continue;
          const site = sign === "+" ? text.substr(start, length) : reverseComplement(text.substr(start, length));
          const unlike = [...primer.toUpperCase()].filter((code, i) => !(BASES[code] ?? code).includes(site[i])).length;
          if (unlike <= maxMismatches)
            rows.push([primerName, 1, length, name, start + 1, start + length, sign, length, unlike].join("\t"));
        }
      }
    }
  }
  return rows;
}

test("finds every site of degenerate primers of any length, with mismatches, for any block size", () =>
  holds(60, [seeds, rules, cuts, fc.constantFrom(3, 10_000)], async (seed, rules, cuts, mostRows) => {
    const random = new Random(seed);
    const { b } = relatedRecords(seed, 250);
    const letters = b
      .map(([, text]) => text)
      .join("")
      .replace(/[^ACGT]/gi, "N");
    const primers = Array.from({ length: 1 + random.below(4) }, (_, i) => {
      const taken = letters.substr(random.below(letters.length), 1 + random.below(random.below(4) ? 25 : 130));
      return [
        `p${i}`,
        taken.replace(/./g, (base) => (random.below(8) ? base : random.sequence(1, Object.keys(BASES).join("")))),
      ];
    });
    const alter = (request) => ({ ...request, mostRows });
    const { rows } = await compare(primers, b, { ...rules, ...cuts, minLength: undefined, primers: true }, { alter });
    expect(rows).toEqual(everySite(primers, b, rules));
    return rows.length;
  }));

test("finds the 21 sites of three 16S primers in E. coli that seqkit locate finds", async (context) => {
  const genome = packageFile(
    context,
    "/usr/share/doc/ragout/examples/E.Coli/references/MG1655-K12.fasta.gz",
    "ragout-examples",
  );
  const primers = fasta([
    ["27F", "AGAGTTTGATCMTGGCTCAG"],
    ["515F", "GTGYCAGCMGCCGCGGTAA"],
    ["806R", "GGACTACNVGGGTWTCTAAT"],
  ]);
  const located = execFileSync(program(context, "seqkit"), ["locate", "-d", "-f", write("16S.fa", primers), genome]);
  const { rows, summary } = await compareInProcess(
    { primers, genome: readFileSync(genome) },
    { a: "primers", b: "genome", primers: true },
  );
  const sites = (lines, ...columns) => lines.map((line) => columns.map((i) => line.split("\t")[i]).join()).sort();
  expect(sites(rows, 0, 3, 6, 4, 5)).toEqual(sites(located.toString().trim().split("\n").slice(1), 1, 0, 3, 4, 5));
  expect(summary[0]).toMatch(/^21 sites of 3 of the 3 primers/);
});

const DNA = new Random(1).sequence(1200);

test.for([
  ["a genome as a primer", `>chr\n${DNA}`, DNA, {}, /a: the primer "chr" has more than 1,000 letters.*with -a/],
  ["a letter that is no code", ">p\nACGTXACGT", DNA, {}, /a: the primer "p" has "X"/],
  ["an empty primer", ">p\n>q\nACGT", DNA, {}, /a: the primer "p" has no letters/],
  ["protein to search", ">p\nACGT", ">q\nMKVLAAGIVELLQPFSTWYHRDE", {}, /b is protein/],
  ["the protein alphabet", ">p\nACGT", DNA, { alphabet: "protein" }, /neither --pairs nor --alphabet protein/],
])("refuses %s", async ([, a, b, fields, message]) => {
  const run = compareInProcess({ a, b }, { a: "a", b: "b", primers: true, ...fields });
  await expect(run).rejects.toThrow(message);
  await expect(run).rejects.toBeInstanceOf(InputError);
});

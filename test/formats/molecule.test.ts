import { expect, test } from "vitest";
import { moleculeOf, moleculeOfHead } from "../../shared/formats/sequences/molecule.ts";

test.each([
  ["GTGYCAGCMGCCGCGGTAAGGACTACNVGGGTWTCTAAT", undefined],
  ["GGACTACIIGGGTATCTAAT", undefined],
  [`${"N".repeat(500)}acgu`, "dna"],
  ["XXXXNNNN", undefined],
  ["siinfekl", "protein"],
  ["MKVIDSIRW", "protein"],
])("%s is taken for %s", (letters, molecule) => {
  expect(moleculeOf(Buffer.from(letters))).toBe(molecule);
});

test.each([
  ["fasta", `>people of Leipzig\n${"ACGT".repeat(6)}\n`, "dna"],
  ["fasta", `>silk\n${"GAGAGS".repeat(12)}\n${"MEFLPQ".repeat(12)}\n`, "protein"],
  ["fasta", ">peptide\nGATC\n", undefined],
  ["fastq", `@eel\n${"ACGT".repeat(6)}\n+\n${"FFEE".repeat(6)}\n`, "dna"],
  ["fastq", "@a \nACGTACGT \n+ \nFFFFEEEE \n".repeat(3), "dna"],
  ["lines", `sequence\n${"ACGT".repeat(6)}\n`, "dna"],
])("only the sequences of a file's head are judged (%s, %#)", (format, head, molecule) => {
  expect(moleculeOfHead(Buffer.from(head), format)).toBe(molecule);
});

import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { GenbankConverter, textAsFasta } from "../../shared/formats/genbank.ts";
import { readChunks } from "../../shared/formats/sequences/chunks.ts";
import { sniffSequences } from "../../shared/formats/sequences/sequence-file.ts";
import { cutSplits } from "../../shared/formats/sequences/splits.ts";
import { bgzip } from "../support/bgzf.ts";
import { memoryStore } from "../support/memory-store.ts";

const FEATURE = `     CDS             1..9
                     /note="ORIGIN of
                     LOCUS // 12 bp"
                     /translation="MKVLAAGIVELLQEF"
`;

function genbank(name, letters, { fields = "", features = 1, locus = `${name}  ${letters.length} bp` } = {}) {
  const lines = (letters.match(/.{1,60}/g) ?? []).map(
    (line, i) => `${String(60 * i + 1).padStart(9)}${line.toLowerCase().replace(/.{1,10}/g, " $&")}\n`,
  );
  const head = `LOCUS       ${locus}    DNA     linear   SYN 01-JAN-2026\nDEFINITION  An example.\n${fields}`;
  return `${head}FEATURES             Location/Qualifiers\n${FEATURE.repeat(features)}ORIGIN      \n${lines.join("")}//\n`;
}

async function read(content) {
  const store = memoryStore({ file: content });
  const { file } = await sniffSequences(store, await store.stat("file"));
  const records = [];
  for (const split of cutSplits(file, 100)) {
    for await (const { name, letters } of readChunks(store, split, { chunkLength: 1e6 }))
      records.push([name, Buffer.from(letters).toString()]);
  }
  return records;
}

const letters = fc.string({ unit: fc.constantFrom(..."ACGTNRY"), minLength: 1, maxLength: 200, size: "max" });
const records = fc.array(letters, { minLength: 1, maxLength: 5 }).map((all) => all.map((one, i) => [`seq${i}`, one]));
const fileOf = (all) => all.map(([name, sequence]) => genbank(name, sequence)).join("");

test("every record is read, however the file was saved", () => {
  const saving = fc.constantFrom(
    (text) => text,
    (text) => gzipSync(text),
    (text) => bgzip(text, 300),
    (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
    (text) => text.replaceAll("\n", "\r"),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text) => `GBSYN1.SEQ          Genetic Sequence Data Bank\n\n${text.replaceAll("//\n", "//\n\n")}`,
    (text) => text.slice(0, -1),
    (text) => text.replaceAll("\n//\n", "\n"),
  );
  return fc.assert(
    fc.asyncProperty(records, saving, async (all, save) => {
      expect(await read(save(fileOf(all)))).toEqual(all);
    }),
    { numRuns: 60 },
  );
});

test("chunks may end anywhere", () =>
  fc.assert(
    fc.property(records, fc.integer({ min: 1, max: 90 }), (all, size) => {
      const converter = new GenbankConverter("file");
      const chunks = fileOf(all).match(new RegExp(`.{1,${size}}`, "gs"));
      const fasta = chunks.map((chunk) => converter.convert(Buffer.from(chunk))).join("") + converter.finish();
      expect(fasta).toBe(all.map(([name, sequence]) => `>${name} An example.\n${sequence}\n`).join(""));
    }),
    { numRuns: 40 },
  ));

test.each([
  ["NCBI's", { fields: "ACCESSION   U00096\nVERSION     U00096.3  GI:545778205\n" }, "U00096.3"],
  ["a plasmid editor's", { fields: "ACCESSION   .\nVERSION     .\n" }, "pUC19"],
  ["one without a length", { locus: "pUC19" }, "pUC19"],
  ["one whose name runs into its length", { locus: "NODE_1_cov_27.54 bp" }, "NODE_1_cov_27.54"],
])("%s record is named by its version, or else its locus", async (_, options, name) => {
  expect(await read(genbank("pUC19", "ACGT", options))).toEqual([[name, "ACGT"]]);
});

test("the first letters are found behind a megabyte of features", async () => {
  const store = memoryStore({ file: genbank("genome", "GATTACA", { features: 7000 }) });
  expect(`${(await sniffSequences(store, await store.stat("file"))).head}`).toBe(">genome An example.\nGATTACA\n");
});

const WHOLE = genbank("first", "ACGT") + genbank("second", "ACGT".repeat(40));

test.each([
  ["a cut file", WHOLE.slice(0, -20), /"second" stops before its end/],
  ["a file cut among its features", WHOLE.slice(0, -260), /"second" stops before its end/],
  ["a lost line", WHOLE.replace(/ +61 .*\n/, ""), /the record "second" has 100 letters, and its LOCUS line says 160/],
  ["a stray sign", WHOLE.replace("61 a", "61 ?"), /the record "second" has "\?" after 60 letters of its sequence/],
  [
    "contigs in place of letters",
    WHOLE.replace(/ORIGIN +\n.*/, "CONTIG      join(A1.1:1..4)"),
    /"first" has no sequence.*full/,
  ],
  ["FASTA joined on", `${WHOLE}>third\nACGT\n`, /the record after "second" is not in GenBank's format/],
])("%s is refused", async (_, content, cause) => {
  await expect(read(content)).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(cause) });
});

test("a table with a column headed LOCUS, and FASTA that quotes a LOCUS line, are not GenBank", () => {
  for (const text of ["LOCUS\tguide\nb0001\tACGT\n", ">a\nLOCUS       a 4 bp\n"])
    expect(textAsFasta("file", text)).toBe(text);
  expect(textAsFasta("file", genbank("a", "ACGT"))).toBe(">a An example.\nACGT\n");
});

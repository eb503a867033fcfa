// Damaged files give a result or an input error, never a crash or a hang.
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { readJobFile } from "../../shared/analyses/jobs.ts";
import { readSampleSheet } from "../../shared/analyses/screen/experiment/sample-sheet.ts";
import { parseCountTable } from "../../shared/analyses/screen/input/count-table.ts";
import { parseLibrary } from "../../shared/analyses/screen/input/library.ts";
import { Random } from "../../shared/base/random.ts";
import { readChunks } from "../../shared/formats/sequences/chunks.ts";
import { openSequenceFile } from "../../shared/formats/sequences/sequence-file.ts";
import { cutSplits } from "../../shared/formats/sequences/splits.ts";
import { bgzip } from "../support/bgzf.ts";
import { memoryStore } from "../support/memory-store.ts";

const RUNS = Number(process.env.FANSEQ_RUNS ?? 400);

function mutate(original, random) {
  let bytes = Buffer.from(original);
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const [at, other] = [random.below(bytes.length), random.below(bytes.length)];
    const pieces = [
      [],
      [random.below(256)],
      Buffer.from(random.sequence(1, '\n\r\t ,;"@+>#{[0')),
      bytes.subarray(other, other + 30),
    ];
    const resume = random.below(12) === 0 ? bytes.length : at + [0, 1, 1, 9][random.below(4)];
    bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(pieces[random.below(4)]), bytes.subarray(resume)]);
  }
  return bytes;
}

async function readSequences(bytes, random) {
  const store = memoryStore({ file: bytes });
  const file = await openSequenceFile(store, "file");
  const lettersIn = async (splitBytes, blockBytes) => {
    let letters = "";
    for (const split of cutSplits(file, splitBytes)) {
      for await (const chunk of readChunks(store, split, { chunkLength: 9, blockBytes }))
        letters += `${chunk.name} ${Buffer.from(chunk.letters)}\n`;
    }
    return letters;
  };
  // Whatever is accepted in pieces must be what a single pass gives.
  expect(await lettersIn(20 + random.below(80), 8 + random.below(60))).toBe(await lettersIn(1e6, 1e4));
}

const FASTQ = "@a 1\nACGTACGT\n+\n@IIIIIII\n@b\nTTGA\n+b\n+III\n@c\nGGGTT\n+\nIIIII\n".repeat(2);
const LIBRARY = 'id,gene,seq\na,"G,1",ACGTACGTACGTACGTACGT\nb,G2,TTGTACGTACGTACGTACGA\nc,G2,TTGTACGTACGTACGTCCGA\n';
const library = (bytes) => parseLibrary({ uri: "file", bytes }, {}, () => {});
const sheetXml = `<worksheet><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="inlineStr"><is><t>ACGTACGTACGTACGTACGT</t></is></c><c r="C1"><v>7</v></c></row></sheetData></worksheet>`;
const workbook = (sheet) =>
  zipSync(
    {
      "xl/workbook.xml": Buffer.from('<workbook><sheets><sheet name="a" sheetId="1" r:id="r1"/></sheets></workbook>'),
      "xl/_rels/workbook.xml.rels": Buffer.from(
        '<Relationships><Relationship Id="r1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/></Relationships>',
      ),
      "xl/sharedStrings.xml": Buffer.from("<sst><si><t>gene</t></si></sst>"),
      "xl/worksheets/sheet1.xml": Buffer.from(sheet),
    },
    { mtime: new Date(2020, 0) },
  );

test.each([
  ["FASTQ", FASTQ, readSequences],
  ["wrapped FASTQ", "@a\nACGT\nACGT\n+\n@III\n+III\n".repeat(4), readSequences],
  ["FASTA", "; note\n>a b\nACGTAC\nGT\n\n>c\nMKV*\n".repeat(3), readSequences],
  ["one read per line", "ACGTACGT\nTTGA\n".repeat(5), readSequences],
  ["gzip", gzipSync(FASTQ), readSequences],
  ["BGZF", bgzip(FASTQ, 30), readSequences],
  ["a library", LIBRARY, library],
  ["a FASTA library", ">a gene=G\nACGTACGTACGTACGTACGT\n>G_2\nTTGTACGTACGTACGTACGA\n", library],
  ["a zipped library", zipSync({ "a.csv": Buffer.from(LIBRARY) }, { mtime: new Date(2020, 0) }), library],
  ["a workbook", workbook(sheetXml), library],
  ["a worksheet", sheetXml, (sheet) => library(workbook(sheet))],
  [
    "a count table",
    "sgRNA;Gene;a;b\nx;G;1,5;2\ny;G;0;1.234\n",
    (bytes) => parseCountTable({ uri: "file", bytes }, ["a", "b"], {}, () => {}),
  ],
  [
    "a sample sheet",
    "sample,condition,read1,read2,control\na,x,f,g,\nb,y,h,,x\n",
    (bytes) => readSampleSheet(memoryStore({ file: bytes }), "file", true, () => {}),
  ],
  [
    "a job file",
    '{"version":1,"analysis":"screen","guides":"a","unsorted":["b,c",["d"]],"offsets":"0-5","splitSize":"64M","controlPattern":"^x"}',
    (bytes) => readJobFile(memoryStore({ file: bytes }), { uri: "file", size: bytes.length }),
  ],
])("%s", async (_, original, read) => {
  const random = new Random(11);
  await read(Buffer.from(original), random);
  let refused = 0;
  for (let run = 0; run < RUNS; run++) {
    const bytes = mutate(original, random);
    await read(bytes, random).catch((error) => {
      expect(error.name, `${error.stack}\non ${JSON.stringify(bytes.toString("latin1"))}`).toBe("InputError");
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(0);
});

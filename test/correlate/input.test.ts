import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { InputError } from "../../shared/base/errors.ts";
import { Random } from "../../shared/base/random.ts";
import { bgzip } from "../support/bgzf.ts";
import { geneName, matrixText, runSteps, simulate } from "./reference.ts";

const rows = simulate({ genes: 12, patients: 9, missing: 0.1 });
const tsv = matrixText(rows);
const cells = tsv
  .trimEnd()
  .split("\n")
  .map((line) => line.split("\t"));
const joined = (table, delimiter = "\t") => `${table.map((row) => row.join(delimiter)).join("\n")}\n`;
const withColumn = (at, header, cell) => cells.map((row, i) => row.toSpliced(at, 0, i === 0 ? header : cell(i)));
const recordsOf = (matrix, reference = "r2") =>
  matrix.flatMap((row, gene) =>
    row.map((value, k) => `${geneName(gene)},${reference},p${k},${Number.isNaN(value) ? "NA" : value}`),
  );
const records = `${recordsOf(rows).join("\n")}\n`;
const { text: expected } = await runSteps({ "m.tsv": tsv });

function workbook(table) {
  const cell = (text, column, row) => {
    const place = `r="${String.fromCharCode(65 + column)}${row + 1}"`;
    if (text === "NA") return "";
    return Number.isNaN(Number(text))
      ? `<c ${place} t="inlineStr"><is><t>${text}</t></is></c>`
      : `<c ${place}><v>${text}</v></c>`;
  };
  const data = table.map(
    (row, i) => `<row r="${i + 1}">${row.map((text, column) => cell(text, column, i)).join("")}</row>`,
  );
  const schemas = "http://schemas.openxmlformats.org";
  const parts = {
    "xl/workbook.xml": `<workbook xmlns="${schemas}/spreadsheetml/2006/main" xmlns:r="${schemas}/officeDocument/2006/relationships"><sheets><sheet name="A" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships xmlns="${schemas}/package/2006/relationships"><Relationship Id="rId1" Type="${schemas}/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
    "xl/worksheets/sheet1.xml": `<worksheet xmlns="${schemas}/spreadsheetml/2006/main"><sheetData>${data.join("")}</sheetData></worksheet>`,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])));
}

const FORMS = {
  CSV: joined(cells, ","),
  "CSV with every cell quoted": joined(
    cells.map((row) => row.map((cell) => `"${cell}"`)),
    ",",
  ),
  "semicolons and decimal commas": joined(cells, ";").replaceAll(".", ","),
  "R's write.table": joined(
    cells.map(([name, ...rest], i) => (i === 0 ? rest.map((cell) => `"${cell}"`) : [`"${name}"`, ...rest])),
    " ",
  ),
  "R's write.csv, with row numbers": joined(
    withColumn(0, '""', (i) => `"${i}"`),
    ",",
  ),
  "aligned with spaces": joined(
    cells.map((row) => row.map((cell) => cell.padEnd(24))),
    " ",
  ),
  "empty cells": tsv.replaceAll("NA", ""),
  "#N/A": tsv.replaceAll("NA", "#N/A"),
  "Windows line ends and a byte-order mark": `\ufeff${tsv.replaceAll("\n", "\r\n")}`,
  "old Mac line ends": tsv.replaceAll("\n", "\r"),
  "UTF-16": Buffer.from(`\ufeff${tsv}`, "utf16le"),
  "a title, blank lines and no last line end": `Study 7\n\n${tsv.replace("\ng00005", "\n\t\t\ng00005").trimEnd()}`,
  "a delimiter after each line": tsv.replaceAll("\n", "\t\n"),
  "a header that begins with #": `# made by a script\n#${tsv}`,
  "rows that are commented out": tsv.replace(/\n(g0000[05].*)/g, "\n#old$1\n$1"),
  "records that are commented out": records.replace(/^(.*),r2,(.*\n)/gm, "$&#$1,r1,$2"),
  "a column of descriptions": joined(
    withColumn(1, "description", () => '"kinase, ""putative"""'),
    ",",
  ),
  "cBioPortal's column of Entrez IDs": joined(withColumn(1, "Entrez_Gene_Id", (i) => String(7000 + i))),
  "a GEO series matrix": `!Series_title\t"A study"\n!series_matrix_table_begin\n${tsv}!series_matrix_table_end\n`,
  "GCT 1.2": `#1.2\n12\t9\n${joined(withColumn(1, "Description", (i) => String(7 * i)))}`,
  "GCT 1.3": `#1.3\n12\t9\t1\t1\n${joined(withColumn(1, "entrez", (i) => String(7 * i)).toSpliced(1, 0, ["age", "na", ...new Array(9).fill(50)]))}`,
  featureCounts: `# Program:featureCounts\n${joined(cells.map((row, i) => row.toSpliced(1, 0, ...(i ? [1, i, 2 * i, "+", i] : ["Chr", "Start", "End", "Strand", "Length"]))))}`,
  "rows and columns in another order": joined(
    [cells[0], ...cells.slice(1).reverse()].map(([name, ...rest]) => [name, ...rest.reverse()]),
  ),
  "names in the last column": joined(cells.map(([name, ...rest]) => [...rest, name])),
  "a patient with no values": joined(withColumn(4, "lost", () => "NA")),
  gzip: gzipSync(tsv),
  BGZF: bgzip(tsv, 200),
  zip: zipSync({ "m.tsv": Buffer.from(tsv) }),
  xlsx: workbook(cells),
  records,
  "records with a header, tabs and capitals": `Gene\tRef\tSample\tLevel\n${records.replaceAll(",r2,", ",R2,").replaceAll(",", "\t")}`,
  "records with their fields in another order": `value,gene,reference,patient\n${records.replace(/(.*),(.*)/g, "$2,$1")}`,
  "records with spaces, and no missing ones": records.replace(/.*NA\n/g, "").replaceAll(",", ", "),
  "records in gzip, with Windows line ends": gzipSync(records.replaceAll("\n", "\r\n")),
};

test.each(Object.keys(FORMS))("gives the same bytes for %s, whole or in tiny splits", async (form) => {
  for (const splitSize of [undefined, 97])
    expect((await runSteps({ input: FORMS[form] }, { splitSize })).text).toBe(expected);
});

test("reads a row for each sample with --transpose", async () => {
  const input = joined(cells[0].map((_, column) => cells.map((row) => row[column])));
  for (const splitSize of [undefined, 97])
    expect((await runSteps({ input }, { transpose: true, splitSize })).text).toBe(expected);
});

test("joins matrices and records by the names of genes and patients", async () => {
  const files = {
    left: joined(cells.slice(0, 9).map((row) => row.slice(0, 5))),
    right: joined(cells.slice(0, 9).map((row) => row.toSpliced(1, 4))),
    rest: recordsOf(rows)
      .slice(8 * 9)
      .join("\n"),
  };
  expect((await runSteps(files)).text).toBe(expected);
});

test("averages repeated genes, and says so", async () => {
  const { text, warnings } = await runSteps({ m: "id,a,b,c,d\nX,1,2,NA,8\nY,1,5,2,4\nX,3,2,7,1\n" });
  expect(text).toBe((await runSteps({ m: "id,a,b,c,d\nX,2,2,7,4.5\nY,1,5,2,4\n" })).text);
  expect(warnings).toEqual(["Names are repeated, so the values of 1 gene were averaged: X."]);
});

test("takes a first row of values for a gene, and one of numbered samples for a header", async () => {
  const genes = async (m) => (await runSteps({ m })).counts.genes;
  expect(await genes(joined(cells.slice(1)))).toBe(12);
  expect(await genes(tsv.replaceAll("\tp", "\t10"))).toBe(12);
});

test.each([
  "#gene,S1,S2,S3\nB,2,1,5\n",
  "#gene,S1,S2,S3\nNAMEX,1.5,2.1,3.3\n",
  "BID,1.5,2.1,3.3\n",
  "gene,0.5,1.5,2.5\nB,2,1,5\n",
])("loses no gene, and invents none, after the start %j", async (start) => {
  expect((await runSteps({ m: `${start}A,1,2,3\nC,9,3,1\n` })).counts.genes).toBe(3);
});

test("uses the records of one reference, and asks for one where there are several", async () => {
  const files = { both: records + recordsOf(simulate({ seed: 2 }), "r1").join("\n") };
  expect((await runSteps(files, { reference: "r2", splitSize: 500 })).text).toBe(expected);
  await expect(runSteps(files, { splitSize: 500 })).rejects.toThrow(/references r1, r2. Choose one with --reference/);
  await expect(runSteps(files, { reference: "r4" })).rejects.toThrow(
    /No record has the reference r4. They have r1, r2/,
  );
});

test("keeps a name that a spreadsheet would run as text", async () => {
  expect((await runSteps({ m: "id,a,b,c\n=1+1,1,2,4\nÄ,1,5,2\n" })).pairs).toMatchObject([{ a: "'=1+1", b: "Ä" }]);
});

test("every bit is the same for any split size and number of threads", async () => {
  const random = new Random(3);
  const matrix = simulate({ genes: 150, patients: 30, missing: 0.05 });
  const lines = [1, 2, 3].flatMap((seed) => recordsOf(simulate({ seed, genes: 100, patients: 30, missing: 0.3 })));
  const shuffled = lines
    .map((line) => [random.uniform(), line])
    .sort(([x], [y]) => x - y)
    .map(([, line]) => line);
  const files = { matrix: matrixText(matrix), "records.gz": bgzip(shuffled.join("\n"), 3000) };
  for (const fields of [{}, { format: "parquet" }, { maxP: 0.01, method: "spearman" }, { topK: 4 }]) {
    const [whole, cut] = [
      await runSteps(files, fields),
      await runSteps(files, { ...fields, splitSize: 1777, threads: 5 }),
    ];
    expect(cut.splits).toBeGreaterThan(55);
    expect(cut.tasksOf.tiles.length).toBeGreaterThan(whole.tasksOf.tiles.length);
    expect(cut.bytes.equals(whole.bytes)).toBe(true);
    expect(cut.page).toEqual(whole.page);
  }
});

test("stores a file that cannot be split as several runs, and loses nothing between them", async () => {
  const header = `gene\t${Array.from({ length: 1000 }, (_, k) => `p${k}`).join("\t")}\n`;
  const random = new Random(5);
  const block = ["a", "b", "c"]
    .map((gene) => `${gene}\t${[...random.sequence(1000, "0123456789")].join("\t")}\n`)
    .join("");
  const last = `z\t${[...random.sequence(1000, "01")].join("\t")}\n`;
  const long = await runSteps({ m: gzipSync(header + block.repeat(3000) + last, { level: 1 }) });
  expect(long.keys).toContain("values/0/1/0");
  expect(long.text).toBe((await runSteps({ m: header + block + last })).text);
});

const damaged = (line, column, cell) => joined(cells.with(line - 1, cells[line - 1].with(column, cell)));

test.each([
  [damaged(9, 3, "1.2.3"), /^input, line 9, column "p2": "1.2.3" is not a number. Write NA/],
  [damaged(12, 1, "-Inf"), /^input, line 12, column "p0": "-Inf" is infinite/],
  [damaged(12, 1, "0,5"), /^input, line 12, column "p0": .*decimal mark/],
  [damaged(7, 0, ""), /^input, line 7: the row has no name/],
  [damaged(7, 0, '"g7'), /^input, line 7: a quotation mark is not closed/],
  [damaged(5, 9, "1\t2"), /^input, line 5: .* has 11 cells, not 10/],
  [gzipSync(tsv.slice(0, -60)), /^input, line 13: .* cells, not 10/],
  [gzipSync(tsv).subarray(0, 700), /^input is truncated/],
  [records.replace("g00011,r2,p3", "g00011,r7,p3"), /^input, line 103: the reference is "r7"/],
  [records.replace("g00011,r2,p3", "g00011,r2,"), /^input, line 103: the patient has no name/],
  [">chr1\nACGT\n", /^input is neither a matrix of numbers nor records/],
  [joined(cells.map((row) => row.slice(1))), /^input has values, .* Add a first column of names/],
  ["gene\ta\tb\n", /^input is neither/],
  [joined(cells.slice(0, 2)), /^input: the inputs hold 1 gene/],
  ["", /^input is empty/],
  [Buffer.from([1, 2, 3, 0, 0, 0, 10]), /^input is not text/],
])("names the place and the cause of fault %#", async (input, message) => {
  for (const splitSize of [undefined, 97]) {
    await expect(runSteps({ input }, { splitSize })).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringMatching(message),
    });
  }
});

test("says how large a huge result will be, and refuses one that cannot fit", async () => {
  const files = { m: matrixText(simulate({ genes: 200 })) };
  const { bytes } = await runSteps(files);
  await expect(runSteps(files, {}, { resultBytes: 0.9 * bytes.length })).rejects.toThrow(
    /^All 19,900 pairs will take about 1.\d MiB, and there is room for .* --min-abs-r/,
  );
  await expect(runSteps(files, {}, { resultBytes: 1.1 * bytes.length })).resolves.toBeDefined();
  await expect(runSteps(files, { topK: 100 }, { memoryBytes: 2 ** 20 })).rejects.toThrow(/Use at most 83/);
});

test("a damaged file gives a result or an input error", async () => {
  const random = new Random(4);
  const sources = Object.values(FORMS).map((form) => Buffer.from(form));
  const telling = Buffer.from('\t\n\r,;" #!.-+eE0r9\0\xff', "latin1");
  const outcomes = { result: 0, refused: 0 };
  for (let round = 0; round < 1200; round++) {
    const bytes = [...sources[round % sources.length]];
    for (let edits = 1 + random.below(4); edits > 0; edits--) {
      const at = random.below(random.below(2) ? bytes.length : 120);
      bytes.splice(
        at,
        [0, 1, random.below(60), random.below(4000)][random.below(4)],
        ...(random.below(3) ? [telling[random.below(telling.length)]] : []),
      );
    }
    const fields = { splitSize: random.below(4) ? undefined : 300, transpose: random.below(5) === 0 };
    const fault = await runSteps({ input: Buffer.from(bytes) }, fields).then(
      () => undefined,
      (error) => error,
    );
    if (fault && !(fault instanceof InputError)) throw fault;
    outcomes[fault ? "refused" : "result"]++;
  }
  expect(Math.min(outcomes.result, outcomes.refused)).toBeGreaterThan(100);
});

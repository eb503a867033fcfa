import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { csvCell, detectDecimalMark, parseNumber, tsvCell } from "../../shared/formats/tables/cells.ts";
import { readTable } from "../../shared/formats/tables/table.ts";
import { brief, inFull, writeTable } from "../../shared/formats/tables/table-writer.ts";
import { bgzip } from "../support/bgzf.ts";
import { memoryStore } from "../support/memory-store.ts";

const read = async (bytes) => (await readTable(memoryStore({ file: bytes }), "file")).rows;

const cell = fc
  .string({ unit: fc.constantFrom(...'ab1é€ ,;"'), minLength: 1, maxLength: 6 })
  .map((text) => `x${text}x`);
const rows = fc
  .integer({ min: 2, max: 4 })
  .chain((width) => fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 2, maxLength: 6 }));

test("a table reads the same however it is delimited, encoded and packed", async () => {
  const saving = fc.constantFrom(
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\ufeff${text}`),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
    (text) => Buffer.from(text.replaceAll("€", "\x80"), "latin1"),
    (text) => gzipSync(text),
    (text) => zipSync({ "table.csv": Buffer.from(text), "__MACOSX/._table.csv": Buffer.from("x") }),
  );
  await fc.assert(
    fc.asyncProperty(
      rows,
      fc.constantFrom("\t", ",", ";"),
      fc.constantFrom("\n", "\r\n", "\r", "\n\n"),
      saving,
      async (table, delimiter, lineEnd, save) => {
        const quoted = (text) =>
          text.includes(delimiter) || text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
        // A header of plain names tells the delimiter, as it does in real files.
        const all = [table[0].map((_, i) => `column${i}`), ...table];
        expect(await read(save(all.map((row) => row.map(quoted).join(delimiter)).join(lineEnd)))).toEqual(all);
      },
    ),
    { numRuns: 300 },
  );
});

test.each([
  ["an unclosed quotation mark", 'a,b\n"c,d\ne,f\n', /row 2: a quotation mark/],
  [
    "a zip of two tables",
    zipSync({ "a.csv": Buffer.from("1"), "b.csv": Buffer.from("2") }),
    /must hold one table, and holds a.csv, b.csv/,
  ],
  ["half a zip file", zipSync({ "a.csv": Buffer.from("1,2\n".repeat(50)) }).subarray(0, 40), /damaged zip/],
  [
    "a zip with a changed byte",
    zipSync({ "a.csv": Buffer.from("1,2\n3,4") }, { level: 0 }).map((byte, i) => (i === 37 ? 55 : byte)),
    /fails its checksum/,
  ],
  ["binary data", Buffer.from([1, 2, 0, 0, 5]), /not text/],
  ["an old workbook", Buffer.from("d0cf11e0a1b11ae1", "hex"), /Save it as .xlsx/],
])("%s is refused with the cause", async (_, bytes, cause) => {
  await expect(read(bytes)).rejects.toThrow(cause);
});

test("numbers are read with either decimal mark and any grouping", () => {
  expect(["1,234.5", "1 234.5", "1'234.5", "1.2345e3"].map((text) => parseNumber(text))).toEqual(Array(4).fill(1234.5));
  expect(["1.234,5", "1234,5", "1\u00a0234,5"].map((text) => parseNumber(text, ","))).toEqual(Array(3).fill(1234.5));
  expect(["", "1,2,3", "12abc", "0x10", "Infinity"].map((text) => parseNumber(text))).toEqual(
    Array(5).fill(Number.NaN),
  );
  expect(
    [
      ["12", "1,234"],
      ["1,234", "0,5"],
      ["1.234", "2.50"],
    ].map(detectDecimalMark),
  ).toEqual([undefined, ",", "."]);
});

test("a name that a spreadsheet would run stays text", () => {
  expect(["=1+1", "+A", "-A", "@A", "\t=1", "HLA-A"].map(tsvCell)).toEqual([
    "'=1+1",
    "'+A",
    "'-A",
    "'@A",
    "' =1",
    "HLA-A",
  ]);
  expect(csvCell('=A("x",1)')).toBe('"\'=A(""x"",1)"');
});

test("the table writer's numbers read back as they were, to five digits or in full, and its text is as it was", () => {
  const number = fc.oneof(
    fc.double({ min: -1e300, max: 1e300 }),
    fc.integer(),
    fc.maxSafeNat(),
    fc.integer().map((n) => n / 2 ** 24),
  );
  const name = fc.string({ unit: "grapheme", size: "medium" });
  fc.assert(
    fc.property(fc.array(number, { size: "medium" }), fc.array(name, { minLength: 1 }), (values, names) => {
      const text = { lines: names.join("\n"), values: values.map((_, row) => (7 * row) % names.length) };
      const table = writeTable(["a", "b"], [{ ...inFull(values), joiner: "/" }, brief(values), text]);
      const [header, ...lines] = Buffer.concat(table).toString().split("\n");
      expect([header, lines.length, lines.at(-1)]).toEqual(["a\tb", values.length + 1, ""]);
      values.forEach((value, row) => {
        const [, full, short, cell] = /^(\S+)\/(\S+)\t(.*)$/s.exec(lines[row]);
        expect([full, cell]).toEqual([Number.isNaN(value) ? "NA" : String(value), names[text.values[row]]]);
        expect(short).toBe(Number.isNaN(value) ? "NA" : String(Number(short)));
        if (short !== "NA") expect(Math.abs(Number(short) - value)).toBeLessThanOrEqual(5.0001e-5 * Math.abs(value));
      });
    }),
    { numRuns: 300 },
  );
});

test("the table writer joins its batches, and takes a cell that is longer than its buffer", () => {
  const values = Array.from({ length: 100_000 }, (_, row) => (row % 1000 === 999 ? row / 8 : row));
  const names = ["é".repeat(300_000), "short"];
  const text = { lines: names.join("\n"), values: values.map((_, row) => Math.min(1, row % 40_000)) };
  const expected = values.map((value, row) => `${names[text.values[row]]},${value}\n`).join("");
  expect(Buffer.concat(writeTable(["a", "b"], [text, inFull(values)], ",")).toString()).toBe(`a,b\n${expected}`);
});

test("a table in BGZF that was cut between two blocks is refused", async () => {
  const packed = bgzip("a,b\n1,2\n3,4\n", 4);
  expect((await readTable(memoryStore({ t: packed }), "t")).rows).toHaveLength(3);
  await expect(readTable(memoryStore({ t: packed.subarray(0, -28) }), "t")).rejects.toThrow(/t is truncated/);
});

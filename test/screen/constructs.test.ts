// Whole runs on random designs. The layout is learned, and the counts are held to brute force that is told it.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { bruteForceBarcode, bruteForceMatch } from "./reference.ts";
import { count, csv, fastq, MOUSE_U6, mutate, reverseComplement, SCAFFOLD, U6 } from "./simulated-reads.ts";

const FRAGMENTS = 160;
const FILES = ["read1", "read2", "index1", "index2"];
const PROMOTERS = [U6, MOUSE_U6, "CAGTTCTGTATGAGACCACTCTTTCCC"].map((promoter) => promoter.slice(-10));
const AFTER = SCAFFOLD.slice(0, 12);

const pick = (random, items) => items[random.below(items.length)];
const orient = (sequence, strand) => (strand === "reverse" ? reverseComplement(sequence) : sequence);

/** Up to two edits in the middle of a guide, so that it stays at its offset and the next one at its own. */
function damaged(guide, random) {
  const middle = mutate(guide.slice(5, 15), pick(random, [0, 0, 0, 0, 0, 1, 1, 2]), random, "ACGTN");
  return random.below(25) === 0 ? random.sequence(20) : guide.slice(0, 5) + middle + guide.slice(15);
}

function misread(barcode, random) {
  const letters = [...barcode];
  for (let left = pick(random, [0, 0, 0, 0, 1, 1, 2, 6]); left > 0; left--)
    letters[random.below(letters.length)] = random.sequence(1, "ACGTN");
  return letters.join("");
}

/** Rows of guides. With `shared`, each guide stands in several rows and at every place. */
function libraryFor(random, parts, shared) {
  const pool = Array.from({ length: 10 }, () => random.sequence(20));
  return Array.from({ length: 16 }, (_, row) =>
    Array.from({ length: parts }, (_, part) =>
      shared && parts > 1 ? pool[(row + part * (row < 10 ? 1 : 3)) % 10] : random.sequence(20),
    ),
  );
}

/** Two of them differ in two bases, so that some reads tie. */
function barcodesFor(random) {
  const barcodes = Array.from({ length: 3 }, () => random.sequence(8));
  return [
    ...barcodes,
    barcodes[0].slice(0, 6) + barcodes[0].slice(6).replace(/./g, (base) => "CGTA"["ACGT".indexOf(base)]),
  ];
}

const strand = fc.constantFrom("forward", "reverse");
const design = fc.record({
  seed: fc.nat(),
  guides: fc.array(fc.record({ file: fc.constantFrom(0, 0, 1, 1, 2), strand }), { minLength: 1, maxLength: 3 }),
  shared: fc.boolean(),
  joined: fc.boolean(),
  barcodes: fc.array(fc.record({ place: fc.constantFrom("inline", "index", "title"), strand }), { maxLength: 2 }),
  stagger: fc.constantFrom(1, 3),
  maxEdits: fc.constantFrom(0, 1, 3),
  barcodeMismatches: fc.constantFrom(0, 1, 1, 2),
  splitSize: fc.constantFrom(undefined, 3000, 7001),
  gzip: fc.constantFrom(false, false, true),
});

function simulate({ seed, guides, shared, joined, barcodes, stagger }) {
  const random = new Random(seed);
  const rows = libraryFor(random, guides.length, shared);
  const halves = barcodes.map(() => barcodesFor(random));
  const sheet =
    barcodes.length === 0 ? [[]] : [0, 1, 2, 3].map((sample) => halves.map((own, half) => own[(sample + half) % 4]));
  const fragments = Array.from({ length: FRAGMENTS }, (_, number) => {
    const [reads, titles, places] = [["", "", "", ""], [], []];
    const seen = pick(random, sheet).map((barcode) => misread(barcode, random));
    barcodes.forEach(({ place, strand }, half) => {
      const bases = orient(seen[half], strand);
      if (place === "title") titles.push(bases);
      else reads[(place === "index" ? 2 : 0) + half] = bases;
    });
    const row = pick(random, rows);
    guides.forEach(({ file, strand }, part) => {
      const guide = damaged(random.below(8) === 0 ? pick(random, rows)[part] : row[part], random);
      const [before, after] =
        strand === "forward" ? [PROMOTERS[part], AFTER] : [AFTER, PROMOTERS[part]].map(reverseComplement);
      const start = reads[file].length + before.length;
      reads[file] +=
        `${random.sequence(number % stagger)}${before}${orient(guide, strand)}${after}${"T".repeat(9)}`.slice(0, 46);
      const offsets = Array.from({ length: stagger }, (_, shift) => start + shift);
      places.push({ strand, offsets, flanks: [before.slice(-8), after.slice(0, 8)] });
    });
    return { reads, title: titles.length > 0 ? ` 1:N:0:${titles.join("+")}` : "", seen, places };
  });
  const used = FILES.filter((_, file) => file === 0 || fragments[0].reads[file]);
  const texts = used.map((name) =>
    fastq(
      fragments.map(({ reads }) => reads[FILES.indexOf(name)] || SCAFFOLD),
      (i) => fragments[i].title,
    ),
  );
  const files = {
    lib: csv(rows.map((row, i) => [`row${i}`, row.join(joined ? ";" : ","), `gene${i >> 1}`])),
    sheet: csv([["sample", "barcode", ...used], ...sheet.map((barcode, i) => [`s${i}`, barcode.join("+"), ...used])]),
  };
  return { rows, halves, sheet, fragments, files, used, texts };
}

function bruteForce({ rows, halves, sheet, fragments }, { guides, maxEdits, barcodeMismatches }) {
  const counts = sheet.map(() => rows.map(() => 0));
  const samples = sheet.map(() => ({ reads: 0, exact: 0, recombined: 0 }));
  for (const { reads, seen, places } of fragments) {
    const barcode = halves.map((own, half) => bruteForceBarcode(own, seen[half], barcodeMismatches));
    const sample = sheet.findIndex((own) => own.join() === barcode.join());
    if (sample < 0) continue;
    samples[sample].reads++;
    const found = guides.map(({ file }, part) => {
      const own = [...new Set(rows.map((row) => row[part]))];
      const { guide, distance } = bruteForceMatch(own, reads[file], [places[part]], maxEdits);
      return { guide: own[guide], distance };
    });
    const row = rows.findIndex((own) => own.every((guide, part) => guide === found[part].guide));
    if (row >= 0) counts[sample][row]++;
    if (row >= 0 && found.every(({ distance }) => distance === 0)) samples[sample].exact++;
    if (row < 0 && found.every(({ guide }) => guide)) samples[sample].recombined++;
  }
  return { counts, samples };
}

test("constructs and barcodes agree with brute force, over layouts, strands, edits and split sizes", async () => {
  const totals = { recombined: 0, rescued: 0, unassigned: 0, splits: 0 };
  await fc.assert(
    fc.asyncProperty(design, async (given) => {
      const screen = simulate(given);
      const { maxEdits, barcodeMismatches, splitSize, gzip } = given;
      const reads = screen.used.map((name, i) => [name, gzip ? gzipSync(screen.texts[i]) : screen.texts[i]]);
      const result = await count(
        { ...screen.files, ...Object.fromEntries(reads) },
        { maxEdits, barcodeMismatches, splitSize },
      );
      expect(result).toMatchObject(bruteForce(screen, given));
      totals.recombined += result.sample.recombined;
      totals.rescued += result.sample.rescued;
      totals.unassigned += result.lanes[0].barcodes?.unassigned ?? 0;
      totals.splits += result.tasksOf.map.length - 1;
    }),
    { numRuns: Number(process.env.FANSEQ_RUNS ?? 40), seed: Number(process.env.FANSEQ_SEED ?? 15), endOnFailure: true },
  );
  expect(Math.min(...Object.values(totals))).toBeGreaterThan(20);
});

import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { run } from "../../index.ts";
import { parseJob } from "../../shared/analyses/jobs.ts";
import { simulateFastq } from "../../shared/analyses/screen/simulate-reads.ts";
import { Random } from "../../shared/base/random.ts";
import { bgzip } from "../support/bgzf.ts";
import { openPage } from "../support/browser.ts";
import { fanseq, readRows, scratch } from "../support/command.ts";
import { expectForecastToHold } from "../support/forecast.ts";
import { sharedData } from "../support/needs.ts";
import { fastq, reverseComplement, SCAFFOLD, U6 } from "./simulated-reads.ts";

const folder = scratch();
const random = new Random(9);
const GUIDES = Array.from({ length: 200 }, () => random.sequence(20));

const libraryOf = (guides) => guides.map((guide, i) => `g${i},${guide},gene${i >> 2}\n`).join("");
const LIBRARY = folder.write("library.csv", libraryOf(GUIDES));

let runs = 0;
async function screen(fields) {
  const output = folder.path(`run${runs++}`);
  const record = await run({
    version: 1,
    analysis: "screen",
    guides: fields.counts ? undefined : LIBRARY,
    threads: 1,
    output,
    ...fields,
  });
  const counts = readRows(`${output}.count.txt`).map((row) => Number(row[record.samples[0].name]));
  return { ...record, output, counts, sample: record.samples[0] };
}
const count = (reads, fields = {}) =>
  screen({ unsorted: [folder.write(`reads${runs}.fastq`, fastq(reads))], ...fields });

test("tables are the same for any split size, thread count and compression", async () => {
  const samples = ["a", "b"].map(() =>
    [
      ...simulateFastq(
        GUIDES,
        GUIDES.map(() => 1),
        12_000,
        random,
      ),
    ].join(""),
  );
  const ways = [
    [(text) => text, "--threads", 1],
    [(text) => text, "--split-size", 30_011],
    [(text) => text, "-n", 7, "--threads", 3],
    [gzipSync],
    [bgzip, "--split-size", "20K"],
  ];
  const tables = [];
  for (const [way, [pack, ...flags]] of ways.entries()) {
    const [a, b] = ["a", "b"].map((name, i) => folder.write(`way${way}/${name}.fastq`, pack(samples[i])));
    await fanseq(["screen", "-g", LIBRARY, "-u", a, "-s", b, "-o", folder.path(`way${way}/out`), ...flags]);
    tables.push(
      [".count.txt", ".rescue.txt", ".gene_summary.txt", ".sgrna_summary.txt", "_gene_enrichment_calculation.csv"]
        .map((suffix) => folder.read(`way${way}/out${suffix}`))
        .join(""),
    );
  }
  expect(new Set(tables).size).toBe(1);
  for (const { reads, exact, rescued, ambiguous, unmatched } of JSON.parse(folder.read("way1/out.run.json")).samples) {
    expect([reads, exact + rescued + ambiguous + unmatched]).toEqual([12_000, 12_000]);
  }
  const sides = ["neg", "pos"].flatMap((side) =>
    ["score", "p-value", "fdr", "rank", "goodsgrna", "lfc"].map((name) => `${side}|${name}`),
  );
  expect(Object.keys(readRows(folder.path("way0/out.gene_summary.txt"))[0])).toEqual([
    "id",
    "num",
    ...sides,
    "fisher|log10p",
    "fisher|fdr",
  ]);
});

test.each([1, 2, 3])("gzip that outlasts a thread's first stretch is counted whole on %i threads", async (threads) => {
  const reads = GUIDES.flatMap((guide, i) => Array(1 + (i % 5)).fill(U6 + guide + SCAFFOLD));
  const text = fastq(reads);
  const copies = [6e6, 12e6].map((bytes) => Math.ceil(bytes / text.length));
  const lanes = copies.map((times, i) => folder.write(`long${i}.fq.gz`, gzipSync(text.repeat(times), { level: 1 })));
  const { counts } = await screen({ unsorted: [lanes], threads });
  expect(counts).toEqual(GUIDES.map((_, i) => (1 + (i % 5)) * (copies[0] + copies[1])));
});

describe("counting", () => {
  test.each(["forward", "reverse"])(
    "%s reads, guides of 18 to 20 bases and offsets 23 to 30 need no flags",
    async (strand) => {
      const guides = GUIDES.map((guide, i) => guide.slice(i % 3));
      const reads = guides.flatMap((guide, i) =>
        Array.from({ length: 8 + (i % 5) }, (_, copy) => {
          const body = copy === 7 ? `${guide.slice(0, 9)}N${guide.slice(10)}` : guide;
          const vector =
            strand === "forward"
              ? `C${U6}${body}${SCAFFOLD}`
              : reverseComplement(`${U6}${body}${SCAFFOLD.slice(0, 23)}`);
          return (random.sequence((copy + i) % 8) + vector).slice(0, 62);
        }),
      );
      const { sample, counts } = await count(reads, { guides: folder.write("mixed.csv", libraryOf(guides)) });
      expect(sample).toMatchObject({
        strand,
        offsets: [23, 24, 25, 26, 27, 28, 29, 30],
        rescued: 200,
        ambiguous: 0,
        unmatched: 0,
      });
      expect(counts).toEqual(guides.map((_, i) => 8 + (i % 5)));
    },
  );

  test("the vector settles a tie between shifted guides, and a true tie is not counted", async () => {
    const [shifted, twinA, twinB] = [
      `${GUIDES[0].slice(1)}G`,
      `AAAAAAAAAC${GUIDES[1].slice(10)}`,
      `AAAAAAAAAG${GUIDES[1].slice(10)}`,
    ];
    const reads = [...GUIDES, shifted, `AAAAAAAAAT${GUIDES[1].slice(10)}`].map(
      (guide, i) => U6.slice(-3 - (i % 3)) + guide + SCAFFOLD.slice(0, 20),
    );
    const { sample, counts } = await count(reads, {
      guides: folder.write("ties.csv", libraryOf([...GUIDES, shifted, twinA, twinB])),
      offsets: "0-6",
    });
    expect([counts[0], ...counts.slice(200)]).toEqual([1, 1, 0, 0]);
    expect(sample).toMatchObject({ exact: 201, ambiguous: 1 });
  });

  test("a guide that is part of the vector does not draw the offsets to itself", async () => {
    const reads = GUIDES.flatMap((guide) => [guide, guide, guide, `N${guide.slice(1)}`].map((body) => body + SCAFFOLD));
    const { sample, counts } = await count(reads, {
      guides: folder.write("vector.csv", libraryOf([...GUIDES, SCAFFOLD.slice(20, 40)])),
    });
    expect([sample.offsets, counts.at(-1), sample.rescued]).toEqual([[0], 0, 200]);
  });

  test("a read shorter than a guide is unmatched, and rows with one sequence each get its count", async () => {
    const { sample, counts, warnings } = await count([GUIDES[0], GUIDES[0].slice(1), ""], {
      guides: folder.write("twice.csv", libraryOf([...GUIDES, GUIDES[0]])),
    });
    expect(sample).toMatchObject({ reads: 3, exact: 1, rescued: 0, unmatched: 2 });
    expect([counts[0], counts[200]]).toEqual([1, 1]);
    expect(warnings.join()).toMatch(/1 row with the same sequence/);
  });

  test("files joined by commas are lanes of one sample, each with its own offsets", async () => {
    const lanes = [0, 9].map((offset) =>
      folder.write(`lane${offset}.fq`, fastq(GUIDES.map((guide) => U6.slice(0, offset) + guide))),
    );
    const { samples, counts } = await screen({ unsorted: [lanes.join()] });
    expect(samples).toMatchObject([{ name: "lane0", offsets: [0, 9] }]);
    expect(counts).toEqual(Array(200).fill(2));
  });

  test("an empty lane and a water control are warned of, and stop nothing", async () => {
    const [good, empty, water] = Object.entries({
      "good.fq": fastq(GUIDES),
      "empty.fq.gz": gzipSync(""),
      "water.fq": fastq([SCAFFOLD]),
    }).map(([name, content]) => folder.write(`Smith, J/${name}`, content));
    const { samples, warnings } = await screen({ unsorted: [[good, empty], [water]] });
    expect(samples.map(({ exact }) => exact)).toEqual([200, 0]);
    expect(warnings.join()).toMatch(/empty.fq.gz is empty.*water.fq: 0.0% of/s);
    expect(
      (await fanseq(["screen", "-g", LIBRARY, "-u", good, "-s", water, "-o", folder.path("water")])).stderr,
    ).toMatch(/^fanseq: .*water.fq: 0.0% of/);
  });

  test("no result replaces an input", async () => {
    const text = "sgRNA\tGene\ta\tb\tc\nx\tG\t1\t2\t3\n";
    const job = { version: 1, analysis: "screen", output: folder.path("own"), unsorted: ["a"], sorted: ["b"] };
    expect((await run({ ...job, counts: folder.write("own.count.txt", text) })).warnings.join()).toMatch(
      /single guide/,
    );
    await expect(run({ ...job, counts: folder.write("own.sgrna_summary.txt", text) })).rejects.toThrow(/is an input/);
    expect([folder.read("own.count.txt"), folder.read("own.sgrna_summary.txt")]).toEqual([text, text]);
  });

  test("a guide that is mostly rescued is flagged", async () => {
    const { output, warnings } = await count([
      ...GUIDES,
      ...Array(9).fill(`${GUIDES[3].slice(0, 10)}N${GUIDES[3].slice(11)}`),
    ]);
    expect(
      readRows(`${output}.rescue.txt`)
        .filter((row) => row.mostly_rescued === "True")
        .map((row) => Object.values(row)),
    ).toEqual([["g3", "gene0", "1", "9", "True"]]);
    expect(warnings.join()).toMatch(/more rescued than exact reads, such as g3/);
  });

  test("decoys tell how many rescues of random reads are chance", async (context) => {
    const reads = Array.from({ length: 40_000 }, () => random.sequence(50));
    const { sample, warnings } = await count(reads, {
      guides: sharedData(context, "libraries/brie.tsv.gz"),
      offsets: "0-5",
      strand: "forward",
    });
    const [, two, three] = sample.rescues;
    expect(three.reads / 40_000).toBeGreaterThan(0.06);
    expect(three.chance / three.reads).toBeGreaterThan(0.9);
    expect(two.chance / two.reads).toBeGreaterThan(0.6);
    expect(warnings.join()).toMatch(/likely chance matches/);
  });
});

describe("sample sheets", () => {
  const forward = GUIDES.map((guide) => `ACCG${guide}GTTTTAGA`);
  const reverse = forward.map(reverseComplement);

  test("a pair counts once, whichever mate shows the guide", async () => {
    const blank = "N".repeat(32);
    folder.write("pairs/r1.fq", fastq([...forward, forward[0], blank, forward[2]]));
    folder.write("pairs/r2.fq.gz", gzipSync(fastq([...reverse, blank, reverse[1], reverse[3]])));
    const { sample, counts } = await screen({
      sampleSheet: folder.write("pairs/sheet.csv", "sample,read1,read2\nx,r1.fq,r2.fq.gz\n"),
    });
    expect(sample).toMatchObject({ reads: 203, exact: 202, ambiguous: 1 });
    expect(counts.slice(0, 4)).toEqual([2, 2, 1, 1]);
  });

  test("a mate that never shows the guide is ignored, and mates of unequal length are refused", async () => {
    folder.write("pairs/one.fq", fastq(forward));
    folder.write("pairs/blind.fq", fastq(forward.map(() => SCAFFOLD)));
    folder.write("pairs/short.fq", fastq(reverse.slice(0, 150)));
    expect(
      (await screen({ sampleSheet: folder.write("pairs/a.csv", "read1,read2\nblind.fq,one.fq\n") })).sample,
    ).toMatchObject({ reads: 200, exact: 200 });
    await expect(
      screen({ sampleSheet: folder.write("pairs/b.csv", "read1,read2\none.fq,short.fq\n") }),
    ).rejects.toThrow(/short.fq has fewer reads than its mate/);
  });

  test("each of several comparisons has its own files", async () => {
    for (const name of ["a", "b", "c"]) folder.write(`many/${name}.fq`, fastq(forward));
    const { results } = await screen({
      sampleSheet: folder.write("many/sheet.tsv", "file\tcondition\na.fq\tControl\nb.fq\tdrug 1\nc.fq\tdrug/2\n"),
    });
    expect(results.filter((suffix) => suffix.endsWith("gene_summary.txt"))).toEqual([
      ".drug_1_vs_Control.gene_summary.txt",
      ".drug_2_vs_Control.gene_summary.txt",
    ]);
  });
});

describe("when few reads match, the message says why", () => {
  const many = (read) => Array.from({ length: 500 }, read);
  test.each([
    [many(() => U6 + random.sequence(20) + SCAFFOLD), /varied guides that are not in this library/],
    [many(() => `${U6}GAGACGGTTGTAAATGAGCACACAAAATAC`), /vector only/],
    [many(() => reverseComplement(SCAFFOLD.slice(0, 50))), /wrong read of a pair/],
    [many(() => "G".repeat(50)), /commonest sequence is G{20} \(100.0%\)\. Is this read 2/],
    [many(() => random.sequence(12)), /trimmed too far/],
  ])("%#", async (reads, cause) => {
    await expect(count(reads)).rejects.toThrow(cause);
  });

  test("offsets that miss the guides are answered with those that would not", async () => {
    const { warnings } = await count(
      GUIDES.map((guide) => U6 + guide),
      { offsets: "0-5" },
    );
    expect(warnings.join()).toMatch(/100.0% would with --strand forward --offsets 22/);
  });
});

describe("the report", () => {
  test("the demo finds what it planted, and its report shows every section", async (context) => {
    const { stdout } = await fanseq(["demo"], { cwd: folder.path() });
    for (const gene of ["DROP1", "DROP2", "DROP3", "DROP4", "DROP5", "RISE1", "RISE2", "RISE3"])
      expect(stdout.split("FDR:")[1]).toContain(gene);
    const { page, problems } = await openPage(context, folder.path("fanseq-demo/screen.report.html"));
    await page.locator(".chart svg").nth(5).waitFor();
    expect(await page.locator("h2").allTextContents()).toEqual([
      "Genes",
      "How the reads were understood",
      "Where the reads went",
      "How safe is the rescue?",
      "Commonest unmatched sequences",
      "Samples",
      "How the inputs were read",
      "The run",
    ]);
    expect(problems).toEqual([]);
  });
});

test("mates that are given as replicates are warned of, and replicates with such names are not", async () => {
  const warnings = async (second) => {
    const unsorted = [folder.write("t0_R1_001.fq", fastq(GUIDES)), folder.write("t0_R2_001.fq", second)];
    return (await screen({ unsorted })).warnings.filter((warning) => warning.includes("read 1 and read 2"));
  };
  expect(await warnings(fastq(GUIDES.map(reverseComplement)))).toHaveLength(1);
  expect(await warnings(fastq(GUIDES).replaceAll("@r", "@other"))).toEqual([]);
});

test("the forecast holds for gzip, mates and splits that are merged", async () => {
  const reads = Array.from({ length: 4000 }, () => U6 + GUIDES[random.below(200)] + SCAFFOLD.slice(0, 8));
  folder.write("forecast/a.fq", fastq(reads));
  folder.write("forecast/b.fq.gz", gzipSync(fastq(reads), { memLevel: 1 }));
  folder.write("forecast/a2.fq", fastq(reads.map(reverseComplement)));
  const sampleSheet = folder.write("forecast/sheet.csv", "condition,read1,read2\ncontrol,a.fq,a2.fq\ndrug,b.fq.gz,\n");
  const job = { version: 1, analysis: "screen", guides: LIBRARY, sampleSheet, splitSize: 6000, threads: 1 };
  await expectForecastToHold(await parseJob({ ...job, output: folder.path("forecast/out") }));
});

test("the report draws each file's read, and lists the barcodes that no sample has", async (context) => {
  const barcodes = ["AAGTAGAG", "ACACGATC", "CGCGCGGT"];
  const pairs = GUIDES.slice(100).map((guide, i) => [GUIDES[i], guide]);
  folder.write("drawn/r1.fq", fastq(pairs.map(([guide], i) => barcodes[i % 3] + U6 + guide + SCAFFOLD.slice(0, 9))));
  folder.write("drawn/r2.fq", fastq(pairs.map(([, guide]) => reverseComplement(guide + SCAFFOLD.slice(0, 12)))));
  const { output } = await screen({
    guides: folder.write("drawn/library.csv", libraryOf(pairs)),
    sampleSheet: folder.write(
      "drawn/sheet.csv",
      "sample,read1,read2,barcode\na,r1.fq,r2.fq,AAGTAGAG\nb,r1.fq,r2.fq,ACACGATC\n",
    ),
  });
  const { page, problems } = await openPage(context, `${output}.report.html`);
  expect(await page.locator(".segment .note").allTextContents()).toEqual([
    ...["barcode1-8", "vector9-30", "guide 1 (column 2)31-50", "vector51-59"],
    ...["vector1-12", "guide 2 (column 3), reversed13-32"],
  ]);
  expect(await page.locator(".segment.vector .sequence").first().textContent()).toBe(U6);
  expect(await page.locator("section", { hasText: "Unassigned barcodes" }).locator("td").first().textContent()).toBe(
    barcodes[2],
  );
  expect(problems).toEqual([]);
});

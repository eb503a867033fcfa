// Where genes lie, and what neighbours share.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadRows } from "../../shared/analyses/screen/input/load-rows.ts";
import { schema } from "../../shared/analyses/screen/job.ts";
import { Random } from "../../shared/base/random.ts";
import { sharedData } from "../support/needs.ts";
import { fromCounts, tsv } from "./from-counts.ts";

const random = new Random(5);
/** Every 25th gene is essential, and 50 genes of chromosome 2 are amplified. */
const GENES = Array.from({ length: 600 }, (_, i) => ({
  gene: `G${i}`,
  chromosome: ["1", "2", "X"][Math.floor(i / 200)],
  position: 1_000_000 + 100_000 * (i % 200),
  essential: i % 25 === 0,
  amplified: i >= 260 && i < 310,
}));
const GUIDES = GENES.flatMap((gene) =>
  [1, 2, 3, 4].map((number) => {
    const fold = (gene.essential ? 0.15 : 1) * (gene.amplified ? 0.4 : 1);
    const abundance = 500 * Math.exp(0.5 * random.normal());
    const counts = [1, 1, fold, fold].map((level) => Math.round(abundance * level * Math.exp(0.2 * random.normal())));
    return { ...gene, id: `${gene.gene}_${number}`, counts };
  }),
);
const table = (headings = [], cells = () => [], guides = GUIDES) =>
  tsv([
    ["sgRNA", "Gene", ...headings, "c1", "c2", "t1", "t2"],
    ...guides.map((guide) => [guide.id, guide.gene, ...cells(guide), ...guide.counts]),
  ]);
const PLAIN = tsv([
  ["gene", "chromosome", "position"],
  ...GENES.map(({ gene, chromosome, position }) => [gene, chromosome, position]),
]);
const correct = (files) =>
  fromCounts({ counts: table(), ...files }, { correctCopyNumber: true, ...(files.places && { positions: "places" }) });
const corrected = await correct({ places: PLAIN });

test("an amplified region is warned of, and its correction leaves the essential genes, even those within it", async () => {
  const { depleted, warnings } = await fromCounts({ counts: table(), places: PLAIN }, { positions: "places" });
  expect(depleted.length).toBeGreaterThan(65);
  expect(warnings).toEqual([
    expect.stringMatching(/hits cluster in 1 region: chromosome 2 at 7\.0-1[12]\.\d Mb.*--correct-copy-number/),
  ]);

  expect(corrected.warnings).toEqual([]);
  expect(corrected.depleted).toEqual(
    expect.arrayContaining(GENES.filter(({ essential }) => essential).map(({ gene }) => gene)),
  );
  // The neighbours of a gene at the region's edge lie half outside it.
  expect(corrected.depleted.length + corrected.enriched.length).toBeLessThanOrEqual(24 + 6);
  expect(Number(corrected.genes.find(({ id }) => id === "G290")["neighbours|lfc"])).toBeCloseTo(Math.log2(0.4), 0);
});

test("scattered hits are not warned of, and positions alone change no table", async () => {
  const counts = table(
    [],
    undefined,
    GUIDES.filter(({ amplified }) => !amplified),
  );
  const placed = await fromCounts({ counts, places: PLAIN }, { positions: "places" });
  expect(placed.warnings).toEqual([]);
  expect(Object.values(placed.files).join()).toBe(Object.values((await fromCounts({ counts })).files).join());
});

const bed = ({ gene, chromosome, position }) => [`chr${chromosome}`, position - 500, position + 500, gene, 0, "+"];
test.each([
  ["BED with a track line", { places: `track name=genes\n${tsv(GENES.toReversed().map(bed))}` }],
  ["BED of guides", { places: tsv(GUIDES.map((guide) => bed(guide).with(3, guide.id))) }],
  ["a table without a header", { places: PLAIN.slice(PLAIN.indexOf("\n") + 1).toLowerCase() }],
  ["a table with grouped thousands", { places: PLAIN.replace(/(\d)(?=(\d{3})+\n)/g, "$1.").replaceAll("\t", ";") }],
  [
    "BioMart's table, with other haplotypes",
    {
      places: tsv([
        ["Gene start (bp)", "Gene end (bp)", "Chromosome/scaffold name", "Gene name"],
        [5, 9, "HSCHR1_1_CTG3", "G7"],
        ...GENES.map(({ gene, chromosome, position }) => [position - 9, position + 9, chromosome, gene]),
      ]),
    },
  ],
  ["columns of the counts", { counts: table(["chr", "start"], ({ chromosome, position }) => [chromosome, position]) }],
  [
    "a locus",
    { counts: table(["site"], ({ chromosome, position }) => [`chr${chromosome}:${position}-${position + 19}_+`]) },
  ],
])("%s gives the same positions", async (_, files) => {
  const { genes, page } = await correct(files);
  expect(page.comparisons[0].genome).toEqual(corrected.page.comparisons[0].genome);
  expect(genes).toEqual(corrected.genes);
});

test.each([
  [{}, /needs to know where the genes lie.*--positions/],
  [{ places: PLAIN.replaceAll("G", "ENSG") }, /places names no gene or guide of the library, such as G0/],
  [{ places: tsv(GENES.map(({ gene }) => [gene, "kinase"])) }, /places gives no chromosome and position/],
])("what gives no positions is refused (%#)", async (files, cause) => {
  await expect(correct(files)).rejects.toThrow(cause);
});

test("genes that lie far apart are left as they are, with a warning", async () => {
  const { warnings, genes } = await correct({ places: PLAIN.replace(/(?<=\d)\n/g, "00\n") });
  expect(warnings).toEqual([expect.stringContaining("leaves 100.0% of the genes as they are")]);
  expect(genes[0]["neighbours|lfc"]).toBe("NA");
});

test("Brunello as distributed has the positions that are published for its genes", async (context) => {
  const raw = {
    uri: "brunello",
    bytes: readFileSync(sharedData(context, "libraries/broadgpp-brunello-library-contents.txt.gz")),
  };
  const job = schema.parse({ version: 1, analysis: "screen", guides: "brunello", unsorted: ["reads"] });
  const { genes, positions } = (await loadRows(job, { raw }, [])).rows;
  const numberOf = new Map(genes.split("\n").map((name, gene) => [name, gene]));
  const published = readFileSync(sharedData(context, "ht29/positions.tsv"), "utf8").trim().split("\n").slice(1);
  const agreeing = published.filter((line) => {
    const [name, chromosome, position] = line.split("\t");
    const gene = numberOf.get(name);
    return (
      positions.chromosomes[positions.chromosomeOf[gene]] === chromosome &&
      Math.abs(positions.positionOf[gene] - position) < 1e6
    );
  });
  expect(agreeing.length).toBeGreaterThan(0.995 * 19_114);
});

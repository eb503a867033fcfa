// Count tables as people have them: with a gene map, gaps, sub-pools and controls.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { isControlName } from "../../shared/analyses/screen/input/controls.ts";
import { Random } from "../../shared/base/random.ts";
import { sharedCase } from "../support/needs.ts";
import { fromCounts, tsv } from "./from-counts.ts";
import { poisson } from "./simulated-screens.ts";

const random = new Random(3);
const noisy = (mean) => Math.round(mean * Math.exp(0.2 * random.normal()));
const PLANTED = Array.from({ length: 20 }, (_, i) => `G${i}`).sort();
const SAMPLES = ["c1", "c2", "t1", "t2"];
const GUIDES = Array.from({ length: 1200 }, (_, row) => {
  const level = 500 * Math.exp(0.4 * random.normal());
  // Two guides of each gene drift up and two down, so that no gene is called by chance.
  const change = (row < 80 ? 0.1 : 1) * (row % 4 < 2 ? 1.15 : 0.87);
  const counts = [1, 1, change, change].map((fold) => noisy(level * fold));
  return { id: `s${row}`, gene: `G${row >> 2}`, sequence: random.sequence(20), counts };
});
const table = (guides = GUIDES) =>
  tsv([["sgRNA", "Gene", ...SAMPLES], ...guides.map(({ id, gene, counts }) => [id, gene, ...counts])]);
const clean = await fromCounts({ counts: table() });

describe("the cases", () => {
  const load = (context, name) => readFileSync(sharedCase(context, `screen/${name}`), "utf8");

  test("gene-map", async (context) => {
    const files = { counts: load(context, "gene-map/counts.csv"), map: load(context, "gene-map/genes.csv") };
    const found = await fromCounts(files, { guides: "map", unsorted: ["pDNA_a", "pDNA_b"], sorted: ["RepA", "RepB"] });
    expect(found).toMatchObject({ depleted: PLANTED, enriched: [], warnings: [] });
  });

  test.for([
    ["missing-counts", { depleted: PLANTED, warnings: [expect.stringContaining("lacks 240 counts (240 in c2)")] }],
    ["missing-gene", { depleted: PLANTED.filter((gene) => !/^G[012]$/.test(gene)) }],
    ["sub-pools", { depleted: PLANTED, warnings: [] }],
    ["control-names", { depleted: PLANTED, record: { library: { controls: 400 } } }],
  ])("%s", async ([name, expected], context) => {
    expect(await fromCounts({ counts: load(context, `${name}/counts.tsv`) })).toMatchObject({
      ...expected,
      enriched: [],
    });
  });

  test("sub-pools, without their column", async (context) => {
    const { warnings } = await fromCounts({
      counts: load(context, "sub-pools/counts.tsv").replace(/\t(pool|A|B)\t/g, "\t"),
    });
    expect(warnings).toEqual([
      expect.stringMatching(/about 25% of the guides rose together, by 4.0 times.*--pool-column/),
    ]);
  });
});

describe("forms of a table", () => {
  const counted = async (counts, unsorted = ["day 0", "end"]) =>
    String((await fromCounts({ counts }, { unsorted, sorted: undefined })).files[".count.txt"]);

  test.each([
    "sgRNA\tGene\tday 0\tother\tend\na\tG\t1234\t7\t2.5\nb\tG\t0\t7\t3\n",
    "Counts from May\n\nsgRNA;Gene;Day 0;End\na;G;1.234;2,5\nb;G;0;3\n",
    'end,gene,day 0,id\n2.5,G,"1,234",a\n3,G,0,b\n',
    "sgRNA,plasmid,Gene,day 0,end\na,5,G,1234,2.5\nb,6,G,0,3\n",
    "sgRNA,Gene,day 0,end\na,G,1234,2.5\nb,G,0,3\nTotal,,1234,5.5\n",
    '"Gene" "day 0" "end"\n"a" "G" 1234 2.5\n"b" "G" 0 3\n',
  ])("%j", async (content) => {
    expect(await counted(content)).toBe("sgRNA\tGene\tday 0\tend\na\tG\t1234\t2.5\nb\tG\t0\t3\n");
  });

  test("1.234 among whole counts is over a thousand, and a column of counts is never the gene", async () => {
    expect(await counted("sgRNA\tplasmid\tday 0\tend\nG_1\t5\t1.234\t987\n")).toContain("\nG_1\tG\t1234\t987\n");
  });

  test("a row of counts is not taken for the header of samples that are named by numbers", async () => {
    await expect(counted("id,gene,a,b\nx,G,5,6\ny,G,1,0\nz,G,3,4\n", ["0", "1"])).rejects.toThrow(/no column 0/);
    expect(await counted("id,gene,1,0\nx,G,5,6\n", ["0", "1"])).toContain("\nx\tG\t6\t5\n");
  });

  test.each([
    ["id,gene,day 0,end\na,G,1,NA\n", /no counts in the column end/],
    ["id,gene,day 0,end\na,G,1,many\n", /line 2: the column end has "many", which is not a count/],
    ["id,gene,day 0,end\na,G,1,2\nb,G,1", /line 3 ends before the column end/],
    ["id,gene,day 0,end\na,G,-1,2\n", /the column day 0 has "-1"/],
    ["id,gene,day 0,last\na,G,1,2\n", /no column end. Its columns are id, gene, day 0, last/],
  ])("%j is refused", async (content, cause) => {
    await expect(counted(content)).rejects.toThrow(cause);
  });

  test("the run says which columns it took", () => {
    expect(clean.depleted).toEqual(PLANTED);
    const how =
      'a count table of 1,200 rows, with guides from "sgRNA", genes from "Gene", and counts from "c1", "c2", "t1", "t2"';
    expect(clean.readings).toEqual([{ uri: "counts", how }]);
  });

  test("a sample's median and Gini index follow their definitions", async () => {
    const counts = [0, 0, 3, 3, 7.5, 20, 20, 100_000, 41, 2];
    const { page } = await fromCounts(
      { counts: tsv([["id", "gene", "c1"], ...counts.map((count, i) => [`s${i}`, "G", count])]) },
      { unsorted: ["c1"], sorted: undefined },
    );
    const logs = counts.map((count) => Math.log2(1 + count));
    const differences = logs.flatMap((a) => logs.map((b) => Math.abs(a - b))).reduce((a, b) => a + b);
    const gini = expect.closeTo(differences / (2 * logs.length * logs.reduce((a, b) => a + b)), 12);
    expect(page.quality.samples[0]).toMatchObject({ medianCount: 5.25, zeroGuides: 2, gini });
  });
});

describe("a gene map", () => {
  const countsBy = (key) =>
    tsv([
      [key === "id" ? "sgRNA" : "Construct Barcode", ...SAMPLES],
      ...GUIDES.map((guide) => [guide[key], ...guide.counts]),
    ]);
  const backwards = (write) => GUIDES.toReversed().map(write);
  const joined = (key, map, fields) => fromCounts({ counts: countsBy(key), map }, { guides: "map", ...fields });

  test.each([
    ["id", "IDs and genes", tsv([["sgRNA", "Gene"], ...backwards(({ id, gene }) => [id, gene])])],
    ["id", "no header", tsv(backwards(({ id, gene }) => [gene, id]))],
    ["id", "MAGeCK's library", tsv(backwards(({ id, gene, sequence }) => [id, sequence, gene]))],
    ["sequence", "MAGeCK's library", tsv(backwards(({ id, gene, sequence }) => [id, sequence, gene]))],
    [
      "sequence",
      "a title, and lower case",
      tsv([
        ["Our library"],
        ["Barcode Sequence", "Gene Symbol", "Gene ID"],
        ...backwards(({ gene, sequence }, i) => [sequence.toLowerCase(), gene, i >> 2]),
      ]),
    ],
    ["sequence", "FASTA", backwards(({ id, gene, sequence }) => `>${id} ${gene}\n${sequence}\n`).join("")],
  ])("by %s, with %s, gives what a column of genes gives", async (key, _, map) => {
    const { genes, warnings } = await joined(key, map);
    expect(genes).toEqual(clean.genes);
    expect(warnings).toEqual([]);
  });

  test("a guide with two genes counts for both, and one with none is not tested", async () => {
    const map = tsv([
      ["sgRNA", "Gene"],
      ...GUIDES.slice(4).map(({ id, gene }) => [id, gene]),
      ...GUIDES.slice(4, 8).map(({ id }) => [id, "TWIN"]),
      ["s9999", "G7"],
    ]);
    const { depleted, warnings, rowsOf } = await joined("id", map);
    expect(depleted).toEqual([...PLANTED.slice(1), "TWIN"]);
    expect(
      rowsOf(".count.txt")
        .slice(3, 6)
        .map(({ Gene }) => Gene),
    ).toEqual(["NA", "G1", "TWIN"]);
    expect(warnings).toContainEqual(expect.stringContaining("map does not list 4 guides of counts: s0"));
    expect(warnings).toContainEqual(expect.stringContaining("counts has no row for 1 guide of map: s9999"));
  });

  test("another library is refused", async () => {
    const other = tsv(GUIDES.map(({ gene, sequence }, row) => [row < 30 ? sequence : random.sequence(20), gene]));
    await expect(joined("sequence", other)).rejects.toThrow(/map has only 30 of the 1,200 guides of counts/);
  });
});

describe("gaps", () => {
  test.each(["NA", "", "#N/A", "NaN"])("a count of %j is unknown, and not 0", async (gap) => {
    // As zeros, these would make 25 genes look depleted.
    const guides = GUIDES.map((guide, row) =>
      row >= 1100 ? { ...guide, counts: guide.counts.with(2 + (row % 2), gap) } : guide,
    );
    const { depleted, enriched, rowsOf } = await fromCounts({ counts: table(guides) });
    expect({ depleted, enriched }).toEqual({ depleted: PLANTED, enriched: [] });
    expect(rowsOf(".count.txt")[1100].t1).toBe("NA");
    expect(rowsOf(".sgrna_summary.txt")[1100].treatment_count).toMatch(/^NA\/[\d.]+$/);
    const fisher = rowsOf("_gene_enrichment_calculation.csv", ",").find((row) => row["Gene Name"] === "G299");
    expect(fisher).toMatchObject({ "p-value": "1.0", "Reads in Unsorted Population": "0" });
  });

  test("a guide with no count on one side says nothing of its gene", async () => {
    const guides = GUIDES.map((guide, row) =>
      row < 4 ? { ...guide, counts: [...guide.counts.slice(0, 2), "NA", "NA"] } : guide,
    );
    const { genes, depleted } = await fromCounts({ counts: table(guides) });
    expect(depleted).toEqual(PLANTED.slice(1));
    expect(genes.find(({ id }) => id === "G0")).toMatchObject({ "neg|p-value": "1", "neg|lfc": "0" });
  });

  test.each(["NA", "", "#N/A", "-"])("guides whose gene is %j are not one gene", async (gene) => {
    const guides = GUIDES.map((guide, row) => (row < 8 ? { ...guide, id: `sg_${row}`, gene } : guide));
    const { genes, depleted, warnings } = await fromCounts({ counts: table(guides) });
    expect(depleted).toEqual(PLANTED.filter((name) => name !== "G0" && name !== "G1"));
    expect(genes).toHaveLength(298);
    expect(warnings).toEqual([expect.stringContaining("gives no gene for 8 guides")]);
  });

  test("a missing gene is taken from the ID where the IDs hold the genes", async () => {
    const guides = GUIDES.map((guide, row) => ({
      ...guide,
      id: `${guide.gene}_${row % 4}`,
      gene: row < 6 ? "NA" : guide.gene,
    }));
    expect((await fromCounts({ counts: table(guides) })).genes).toEqual(clean.genes);
  });
});

describe("sub-pools", () => {
  const pooled = (heading, inB, fold = 4) =>
    tsv([
      ["sgRNA", "Gene", ...heading, ...SAMPLES],
      ...GUIDES.map(({ id, gene, counts }, row) => [
        id,
        gene,
        ...heading.map(() => 1 + Number(inB(row))),
        ...counts.map((count, sample) => (inB(row) && sample >= 2 ? Math.round(fold * count) : count)),
      ]),
    ]);
  const LAYOUTS = [
    ["one after the other", (row) => row >= 900, 1.6],
    ["of scattered genes", (row) => (row >> 2) % 3 === 0, 3],
    ["with half of each gene", (row) => row % 2 === 0, 0.25],
  ];

  test.each(LAYOUTS)("%s are normalised apart, and warned of if they are not named", async (_, inB, fold) => {
    const right = { depleted: PLANTED, enriched: [], warnings: [] };
    expect(await fromCounts({ counts: pooled(["Sublibrary"], inB, fold) })).toMatchObject(right);
    expect(await fromCounts({ counts: pooled(["half"], inB, fold) }, { poolColumn: "half" })).toMatchObject(right);
    expect((await fromCounts({ counts: pooled([], inB, fold) })).warnings).toEqual([
      expect.stringContaining("--pool-column"),
    ]);
  });

  test("may stand in the gene map", async () => {
    const [, inB] = LAYOUTS[0];
    const map = tsv([["id", "gene", "pool"], ...GUIDES.map(({ id, gene }, row) => [id, gene, inB(row) ? "B" : "A"])]);
    expect(await fromCounts({ counts: pooled([], inB), map }, { guides: "map" })).toMatchObject({
      depleted: PLANTED,
      enriched: [],
    });
  });

  test("need controls of their own, if the null is to come from controls", async () => {
    const counts = pooled(["pool"], LAYOUTS[0][1]);
    const fields = { controlPattern: "^G1\\d\\d$" };
    const { warnings, record, enriched } = await fromCounts({ counts }, fields);
    expect(warnings).toEqual([expect.stringContaining("in every sub-pool, and there are fewer in 2")]);
    expect([record.comparisons[0].nullFrom, enriched]).toEqual(["data", []]);
    await expect(fromCounts({ counts }, { ...fields, nullFrom: "controls" })).rejects.toThrow(/fewer in 2/);
  });

  test("of a few guides are warned of", async () => {
    const { warnings } = await fromCounts({ counts: pooled(["pool"], (row) => row >= 1192, 1) });
    expect(warnings).toEqual([expect.stringContaining("under 20 guides (2)")]);
  });

  test("are not a sample that is called pool", async () => {
    const counts = table().replace("c1", "pool");
    expect((await fromCounts({ counts }, { unsorted: ["pool", "c2"] })).genes).toEqual(clean.genes);
    expect((await fromCounts({ counts }, { unsorted: ["c2"] })).readings[0].how).not.toContain("sub-pools");
    await expect(fromCounts({ counts }, { unsorted: ["c2"], poolColumn: "pool" })).rejects.toThrow(
      /more than 100 different values/,
    );
  });
});

describe("controls", () => {
  test.each(
    "Non-Targeting Control,NonTargetingControlGuideForHuman_0001,negative_control,NegCtrl3,control_12,CTRL0001,ctrl_1,NTC,sgNT,NT_12,NO_SITE_7,NO_CURRENT_55,ONE_INTERGENIC_SITE_3,ONE_NON-GENE_SITE_9,INACTIVE_5T_2,safe_harbor,safe-targeting,0Safe,Scrambled,AAVS1,chr10Promiscuous,BRDN0000737434,LacZ,EGFP,NTC+LacZ".split(
      ",",
    ),
  )("%s is a control", (name) => expect(isControlName(name)).toBe(true));

  test.each("CTRL,NT5E,NT5C2,NTN1,Scr,SCRIB,NEGR1,NCL,LUC7L,SAFB,RAN,RFPL1,GFPT1,positive_control,KRAS+NTC".split(","))(
    "%s is not",
    (name) => expect(isControlName(name)).toBe(false),
  );

  const withControls = (gene, count) => [
    ...GUIDES,
    ...Array.from({ length: count }, (_, i) => ({ id: `c${i}`, gene, counts: [500, 500, 900, 900].map(noisy) })),
  ];

  test("CTRL is a control if it has more guides than a gene would", async () => {
    const controlsWith = async (count) =>
      (await fromCounts({ counts: table(withControls("CTRL", count)) })).record.library.controls;
    expect([await controlsWith(4), await controlsWith(100)]).toEqual([0, 100]);
  });

  test("a pseudo-gene of 1,000 controls is no hit, and changes no other gene", async () => {
    const statistics = ({ genes }) =>
      genes.map((row) => [row.id, row["neg|p-value"], row["neg|fdr"], row["pos|fdr"]].join());
    const guides = withControls("blank", 1000);
    const files = {
      counts: table(guides),
      list: guides
        .slice(1200)
        .map(({ id }) => id)
        .join("\r\n"),
    };
    for (const fields of [{ controlPattern: "^BLANK$" }, { controlGuides: "list" }])
      expect(statistics(await fromCounts(files, { ...fields, nullFrom: "data" }))).toEqual([
        ...statistics(clean),
        "blank,1,1,1",
      ]);
  });

  test("a focused library takes its null from the named controls", async () => {
    const counts = table([
      ...GUIDES.slice(0, 100),
      ...GUIDES.slice(300, 400).map((guide) => ({ ...guide, gene: "blank" })),
    ]);
    const { record, depleted } = await fromCounts({ counts }, { controlPattern: "blank" });
    expect(record.comparisons[0]).toMatchObject({ nullFrom: "controls", enriched: 0 });
    expect(depleted).toEqual(PLANTED);
    await expect(fromCounts({ counts }, { controlPattern: "nothing" })).rejects.toThrow(/matches no guide/);
  });
});

describe("few reads a guide", () => {
  const warnsOfPools = async (depth, sides, foldOf) => {
    const own = new Random(depth);
    const rows = Array.from({ length: 12_000 }, (_, row) => {
      const level = depth * Math.exp(0.3 * own.normal());
      return [`s${row}`, `G${row >> 2}`, ...[1, 1, foldOf(row), foldOf(row)].map((fold) => poisson(level * fold, own))];
    });
    const { warnings } = await fromCounts({ counts: tsv([["sgRNA", "Gene", ...SAMPLES], ...rows]) }, sides);
    return warnings.some((warning) => warning.includes("--pool-column"));
  };

  test.each([1, 2, 3, 5, 8])("with %i, the steps between whole counts are no sub-pool", async (depth) => {
    for (const sides of [{}, { unsorted: ["c1"], sorted: ["t1"] }])
      expect(await warnsOfPools(depth, sides, () => 1)).toBe(false);
  });

  test("a sub-pool that is spread through the table still shows", async () => {
    expect(await warnsOfPools(8, {}, (row) => ((row >> 2) % 3 === 0 ? 6 : 1))).toBe(true);
  });
});

test.each([
  ["thousands are grouped in one column and not in the other", ["1,092", "921"], ["1092", "921"]],
  ["the same with points", ["1.092", "921"], ["1092", "921"]],
  ["a column that has thousands without a mark has decimals", ["1,092", "2921"], ["1.092", "2921"]],
])("%s", async (_, written, expected) => {
  const counts = tsv([
    ["sgRNA", "Gene", "c1", "c2"],
    ["a", "G", written[0], "1500"],
    ["b", "G", written[1], "."],
  ]);
  const { rowsOf } = await fromCounts({ counts }, { sorted: undefined });
  expect(rowsOf(".count.txt").map(({ c1 }) => c1)).toEqual(expected);
});

// Holds align's E-values to shuffled queries, and shows those of true hits beside ssearch36's and blastp's.
import { readFileSync } from "node:fs";
import { FANSEQ, requireAll, shell, target } from "../harness.ts";
import { chromosome, proteinQueries, proteins, reads, records, shuffled } from "../workloads/align.ts";

requireAll({ ssearch36: "the Debian package fasta3", blastp: "the Debian package ncbi-blast+" });

function rowsOf(text: string): string[][] {
  return text
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t"));
}

function search(queries: string, references: string, flags: string): string[][] {
  const command = `${FANSEQ} align -q "${queries}" -r "${references}" ${flags} -o evalues --quiet`;
  return rowsOf(shell(`${command} && cat evalues.hits.tsv`)).slice(1);
}

async function calibration(label: string, source: string, references: string, flags = ""): Promise<void> {
  const queries = await shuffled(source);
  const count = readFileSync(queries, "latin1").split(">").length - 1;
  const evalues = search(queries, references, `${flags} --top 100 --max-evalue 10`).map((row) => Number(row.at(-1)));
  const perQuery = (most: number): number => evalues.filter((evalue) => evalue <= most).length / count;
  console.log(`${label}: ${[0.1, 1, 10].map((most) => `${perQuery(most).toFixed(2)} at E <= ${most}`).join(", ")}`);
  target("hits at E <= 1 for each shuffled query", perQuery(1), { atLeast: 0.5, atMost: 2 });
}

const database = await proteins(1);
await calibration("100 proteins against 20,000", await proteinQueries(100), database);
await calibration("100 reads against E. coli in records", await reads(100), await records(1));
await calibration("100 reads against the chromosome", await reads(100), await chromosome());

console.log("True hits: query, reference, score, and the E-values of fanseq, ssearch36 and blastp");
const queries = await proteinQueries(8);
const peers = [
  `ssearch36 -q -s BL62 -f -11 -g -1 -m 8 "${queries}" "${database}"`,
  `makeblastdb -dbtype prot -in "${database}" -out evalues-db > /dev/null && blastp -query "${queries}" -db evalues-db -outfmt 6`,
].map((command) => rowsOf(shell(command)));
for (const [query, reference, score, ...rest] of search(queries, database, "--gap-open 12 --max-evalue 0.01")) {
  const theirs = peers.map((rows) => rows.find((row) => row[0] === query && row[1] === reference)?.[10] ?? "none");
  console.log(`  ${[query, reference, score, rest.at(-1), ...theirs].join("\t")}`);
}

import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { program } from "../support/needs.ts";

const SCRIPT = `
  a <- commandArgs(TRUE)
  x <- as.matrix(read.delim(a[1], row.names = 1)); y <- as.matrix(read.delim(a[2], row.names = 1))
  shared <- intersect(colnames(x), colnames(y))
  for (i in readLines(a[3])) for (j in rownames(y)) {
    t <- cor.test(x[i, shared], y[j, shared], method = a[4], exact = FALSE)
    cat(i, j, sprintf("%.17g", c(t$estimate, t$p.value)), sum(!is.na(x[i, shared] + y[j, shared])), "\\n")
  }`;

/** R's r, p and n for each listed gene of one file with each gene of another, by "A B". */
export function askR(context, rows, columns, list, method = "pearson") {
  const args = ["--default-packages=stats,utils", "-e", SCRIPT, rows, columns, list, method];
  const lines = execFileSync(program(context, "Rscript"), args, { encoding: "utf8" }).trim().split("\n");
  return new Map(
    lines.map((line) => line.split(" ")).map(([a, b, ...numbers]) => [`${a} ${b}`, numbers.slice(0, 3).map(Number)]),
  );
}

export function expectToAgree(pairs, fromR, count) {
  expect(new Set(pairs.map(({ a, b }) => `${a} ${b}`)).size).toBe(count);
  expect(pairs).toHaveLength(count);
  for (const { a, b, r, p, n } of pairs) {
    const [expectedR, expectedP, expectedN] = fromR.get(`${a} ${b}`);
    expect([r, p / expectedP, n]).toEqual([expect.closeTo(expectedR, 12), expect.closeTo(1, 7), expectedN]);
  }
}

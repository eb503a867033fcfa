import { execFileSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { inspect } from "../../shared/local/inspect.ts";
import { scratch } from "../support/command.ts";
import { program } from "../support/needs.ts";

const folder = scratch();
const FASTQ = "@r1\nACGTACGT\n+\nIIIIIIII\n";
const ALIGNED = "r1\t4\t*\t0\t0\t*\t*\t0\t0\tACGTACGT\tIIIIIIII\n";
const SAM = `@HD\tVN:1.6\n${ALIGNED}`;

const refusalOf = (path) => inspect(path).then(expect.unreachable, (error) => `${error.name}: ${error.message}`);

test.for([
  ["bzip2", ["bzip2"], FASTQ],
  ["xz", ["xz"], FASTQ],
  ["zstd", ["zstd"], FASTQ],
  ["BAM", ["samtools", "view", "-b"], SAM],
  ["CRAM", ["samtools", "view", "-C"], SAM],
  ["SAM", ["samtools", "view", "-h"], SAM],
  ["SAM", ["samtools", "view"], SAM],
])(
  "%s from %j is named, and the command that is given converts it",
  async ([name, [tool, ...args], input], context) => {
    const path = folder.write("the lab's reads", execFileSync(program(context, tool), args, { input }));
    const [, what, command] = /^InputError: .* is (.*)\. \w+ it with: (.*)$/.exec(await refusalOf(path));
    expect(what).toContain(name);
    execFileSync("sh", ["-c", command], { cwd: folder.path(), stdio: "ignore" });
    expect(folder.read(command.split("> ")[1])).toBe(FASTQ);
  },
);

test.each([
  ["2bit", "\x43\x27\x41\x1a\0\0\0\0", "twoBitToFa"],
  ["Matrix Market", "%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 1 5\n", "readMM"],
  ["h5ad", "\x89HDF\r\n\x1a\n\0\0", "read_h5ad"],
  ["SAM", "@RG\tID:1\tSM:day0\n", "samtools fastq"],
  ["EMBL", "ID   X56734; SV 1; linear; mRNA; STD; PLN; 1859 BP.\n", "seqret"],
  ["Stockholm", "# STOCKHOLM 1.0\n\na ACGT\n//\n", "seqret"],
  ["a web page", "\n<!DOCTYPE html>\n<title>404</title>", "Download"],
])("%s is named, plain or in gzip", async (name, start, cure) => {
  const bytes = Buffer.from(start, "latin1");
  for (const content of [bytes, gzipSync(bytes)])
    expect(await refusalOf(folder.write("other", content))).toMatch(new RegExp(`^InputError: .*${name}.*${cure}`));
});

test("reads whose titles hold tabs are not SAM", async () => {
  expect(await inspect(folder.write("tagged.fastq", "@r1\tRG:Z:1\tBC:Z:ACGT\nAC\n+\nII\n"))).toMatchObject({
    records: 1,
  });
});

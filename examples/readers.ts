// Prints the length and the GC content of each record in FASTA, FASTQ or GenBank, plain or in gzip, on disk or in S3.
// Records come in chunks, so a chromosome takes no more memory than a read.
//
//   node readers.ts genome.fa.gz
import { cutSplits, localStore, openSequenceFile, readChunks } from "fanseq";

const STRONG_BASES = new Set(Buffer.from("GCgc"));

const file = await openSequenceFile(localStore, process.argv[2] ?? "-");
// Each record lies in one split, so splits could as well go to different threads or machines.
for (const split of cutSplits(file)) {
  let strong = 0;
  for await (const { name, position, letters, last } of readChunks(localStore, split, { chunkLength: 1_000_000 })) {
    for (const letter of letters) if (STRONG_BASES.has(letter)) strong++;
    if (!last) continue;
    const length = position + letters.length;
    console.log(`${name}\t${length}\t${((100 * strong) / Math.max(1, length)).toFixed(1)}%`);
    strong = 0;
  }
}

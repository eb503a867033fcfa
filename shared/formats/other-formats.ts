// Formats that people bring and fanseq does not read, each with a command that converts it.
import { InputError } from "../base/errors.ts";
import { asBuffer } from "../storage/bytes.ts";
import { isDescriptor, isS3 } from "../storage/uri.ts";

/** How a file begins, what it is, and the cure. FILE stands for its path. */
type OtherFormat = [sign: RegExp | { magic: string; at?: number }[], what: string, cure: string];

const magics = (...all: string[]) => all.map((magic) => ({ magic }));
const unpack = (tool: string): string => `Unpack it with: ${tool} -dc FILE > unpacked`;
const TO_FASTQ = "Convert it with: samtools fastq FILE > reads.fastq";
const SEQRET = "Convert it with EMBOSS: seqret -sequence FILE -outseq sequences.fasta";

const SAM_HEADER = /^@(?:(?:HD|SQ|RG|PG)\t[A-Z][A-Za-z]:|CO\t)/;
/** Name, flag, reference, position, quality, CIGAR, and the mate's three fields. */
const SAM_LINE = /^[^\t\n]+\t\d+\t[^\t\n]+\t\d+\t\d+\t(?:\*|(?:\d+[MIDNSHP=X])+)\t[^\t\n]+\t\d+\t-?\d+\t/;

/** No command reads these. */
const NEVER_READ: OtherFormat[] = [
  [/^BZh[1-9](?:1AY&SY|.rE8P)/s, "compressed with bzip2", unpack("bzip2")],
  [magics("\xfd7zXZ"), "compressed with xz", unpack("xz")],
  // The second is the frame with which pzstd begins.
  [magics("\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"), "compressed with zstd", unpack("zstd")],
  [magics("\x04\x22\x4d\x18"), "compressed with lz4", unpack("lz4")],
  [magics("\x1f\x9d"), "packed with compress (.Z)", unpack("gzip")],
  [magics("\x1f\x8b"), "compressed twice", unpack("gzip")],
  [magics("PK\x03\x04", "PK\x05\x06", "PK\x07\x08"), "a zip archive", "Unpack it with: unzip FILE"],
  [magics("7z\xbc\xaf"), "a 7-Zip archive", "Unpack it with: 7z x FILE"],
  [[{ magic: "ustar", at: 257 }], "a tar archive", "Unpack it with: tar -xf FILE"],
  [magics("BAM\x01"), "BAM, which holds alignments", TO_FASTQ],
  [magics("CRAM\x01", "CRAM\x02", "CRAM\x03", "CRAM\x04"), "CRAM, which holds alignments", TO_FASTQ],
  [SAM_HEADER, "SAM, which holds alignments", TO_FASTQ],
  [SAM_LINE, "SAM, which holds alignments", TO_FASTQ],
  [magics("NCBI.sra"), "an SRA archive", "Convert it with: fasterq-dump FILE"],
  [magics("\x43\x27\x41\x1a", "\x1a\x41\x27\x43"), "a genome in 2bit", "Convert it with: twoBitToFa FILE genome.fasta"],
  [[{ magic: "\0\0\0\x0eSnapGene", at: 1 }], "a SnapGene file", "Export it from SnapGene as GenBank or FASTA"],
  [
    /^%%MatrixMarket/i,
    "a Matrix Market file, which has no names of genes or samples",
    "Join it to the names that 10x puts beside it with: Rscript -e 'f <- commandArgs(TRUE); " +
      'names <- function(x) read.delim(file.path(dirname(f), paste0(x, ".tsv.gz")), FALSE)[[1]]; ' +
      'm <- as.matrix(Matrix::readMM(f)); dimnames(m) <- lapply(c("features", "barcodes"), names); ' +
      'write.csv(m, "matrix.csv")\' FILE',
  ],
  [
    magics("\x89HDF\r\n"),
    "HDF5, such as h5ad",
    "Convert h5ad with: python -c 'import sys, anndata; anndata.read_h5ad(sys.argv[1]).to_df().T.to_csv(\"matrix.csv\")' FILE",
  ],
  [
    magics("X\n\0\0\0"),
    "an R object (.rds)",
    "Convert a matrix with: Rscript -e 'write.csv(readRDS(commandArgs(TRUE)), \"matrix.csv\")' FILE",
  ],
  [magics("\xd0\xcf\x11\xe0"), "an old Excel workbook (.xls)", "Save it as .xlsx or .csv"],
  [/^\s*<(?:!doctype html|html)\b/i, "a web page, as a failed download leaves", "Download the file itself"],
  [magics("version https://git-lfs"), "only a pointer to a file in Git LFS", "Fetch the file with: git lfs pull"],
];

/** These hold sequences, or are taken to. A reader of tables may have a use for them. */
const NOT_READ_AS_SEQUENCES: OtherFormat[] = [
  [/^ID {3}\S/, "in the format of EMBL or UniProt", SEQRET],
  [/^(?:CLUSTAL|MUSCLE) /, "an alignment in Clustal's format", SEQRET],
  [/^# STOCKHOLM/, "an alignment in Stockholm format", SEQRET],
  [/^#NEXUS/i, "an alignment in NEXUS", SEQRET],
  [
    /^##gff-version/,
    "GFF, which annotates sequences",
    "If it ends with them, take them with: sed '1,/^##FASTA/d' FILE > sequences.fasta",
  ],
  [/^##fileformat=VCF/, "VCF, which lists variants", "Apply them with: bcftools consensus -f genome.fasta FILE"],
];

/** As a shell would have it typed. A pipe cannot be read a second time, nor S3 by these tools. */
function asArgument(uri: string): string {
  if (isDescriptor(uri) || isS3(uri)) return "FILE";
  return /^[\w./+,=@-]+$/.test(uri) ? uri : `'${uri.replaceAll("'", "'\\''")}'`;
}

function refuse(formats: OtherFormat[], uri: string, head: Uint8Array): void {
  const start = asBuffer(head)
    .toString("latin1", 0, 4096)
    .replace(/^\xef\xbb\xbf/, "");
  for (const [sign, what, cure] of formats) {
    if (!(sign instanceof RegExp ? sign.test(start) : sign.some(({ magic, at }) => start.startsWith(magic, at))))
      continue;
    const ending = cure.includes("FILE") ? cure.replace("FILE", () => asArgument(uri)) : `${cure}.`;
    throw new InputError(`${uri} is ${what}. ${ending}`);
  }
}

/** `head` is the start of a file, inflated if it is in gzip. */
export function refuseOtherFormats(uri: string, head: Uint8Array): void {
  refuse(NEVER_READ, uri, head);
}

export function refuseOtherSequenceFormats(uri: string, head: Uint8Array): void {
  refuse(NOT_READ_AS_SEQUENCES, uri, head);
}

// Zip archives: an xlsx workbook, or one table that was zipped to be sent.
import { crc32 } from "node:zlib";
import { type Unzipped, unzipSync, zipSync } from "fflate";
import { InputError, messageOf } from "../../base/errors.ts";
import { LIMITS } from "../../base/limits.ts";
import { formatBytes, formatSome } from "../../base/units.ts";
import { asBuffer } from "../../storage/bytes.ts";

type Opened = { bytes: Uint8Array } | { text: string; warnings: string[] };

/** A date is shown as its day, which is also how a gene name that a spreadsheet spoiled is recognised. */
function cellText(cell: unknown): string {
  if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? "" : cell.toISOString().slice(0, 10);
  const text = String(cell ?? "").replace(/[\t\r\n]+/g, " ");
  return text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
}

/** fflate does not check what it unpacks, so each member's checksum must be one that the archive records. */
function unpack(archive: Uint8Array, wanted: (name: string) => boolean): Unzipped {
  const members = unzipSync(archive, { filter: ({ name }) => wanted(name) });
  for (const [name, content] of Object.entries(members)) {
    const checksum = Buffer.from(Uint32Array.of(crc32(content)).buffer);
    if (asBuffer(archive).lastIndexOf(checksum) < 0) throw new Error(`${name} fails its checksum`);
  }
  return members;
}

/** The sheet with the most rows: others tend to hold notes. */
async function readWorkbook(uri: string, bytes: Uint8Array): Promise<Opened> {
  const { default: readSheets } = await import("read-excel-file/node");
  // The reader can wait for ever on a damaged archive, so it is given a sound one.
  const sound = zipSync(
    unpack(bytes, (name) => /\.(xml|rels)$/.test(name)),
    { level: 0 },
  );
  const sheets = (await readSheets(asBuffer(sound))).filter(({ data }) => data.length > 0);
  if (sheets.length === 0) return { text: "", warnings: [] };
  const { sheet, data } = sheets.reduce((a, b) => (b.data.length > a.data.length ? b : a));
  const warnings = sheets.length > 1 ? [`${uri} has ${sheets.length} sheets. The longest, "${sheet}", was read.`] : [];
  return { text: data.map((row) => row.map(cellText).join("\t")).join("\n"), warnings };
}

async function readArchive(uri: string, bytes: Uint8Array, nested = false): Promise<Opened> {
  const names: string[] = [];
  let size = 0;
  unzipSync(bytes, {
    filter({ name, originalSize }) {
      size += originalSize;
      if (!/(^|\/)(\.|__MACOSX\/)|\/$/.test(name)) names.push(name);
      return false;
    },
  });
  if (size > LIMITS.tableBytes) {
    throw new InputError(
      `${uri} unpacks to more than ${formatBytes(LIMITS.tableBytes)}, the limit for a workbook or zip file. Save the table as text.`,
    );
  }
  if (names.includes("xl/workbook.xml")) return readWorkbook(uri, bytes);
  if (names.includes("content.xml")) throw new InputError(`${uri} is an OpenDocument file. Save it as xlsx or CSV.`);
  if (names.length !== 1 || nested) {
    throw new InputError(
      `${uri} must hold one table, and holds ${formatSome(names) || "nothing"}. Unpack it and name the file to use.`,
    );
  }
  const inner = unpack(bytes, (name) => name === names[0])[names[0]];
  return inner[0] === 0x50 && inner[1] === 0x4b && inner[2] === 3 ? readArchive(uri, inner, true) : { bytes: inner };
}

export function openArchive(uri: string, bytes: Uint8Array): Promise<Opened> {
  return readArchive(uri, bytes).catch((error) => {
    if (error instanceof InputError) throw error;
    throw new InputError(`${uri} is a damaged zip file or workbook (${messageOf(error)}). Save it again.`);
  });
}

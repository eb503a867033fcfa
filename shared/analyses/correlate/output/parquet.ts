// Parquet in row groups that threads encode independently. Columns are typed arrays already, and a plain page is such
// an array after a header, so the library is used only for its headers, run lengths and footer.
// Nothing is compressed: the digits of r and p do not shrink.
import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import { writeRleBitPackedHybrid } from "hyparquet-writer/src/encoding.js";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { moved } from "../../../threads/thread-messages.ts";
import { columnsOf, type Pairs } from "../tiles/pairs.ts";

type Footer = Parameters<typeof writeMetadata>[1];
export type RowGroup = Footer["row_groups"][number];
type ColumnChunk = RowGroup["columns"][number];
type SchemaElement = Footer["schema"][number];
type ParquetType = "BYTE_ARRAY" | "DOUBLE" | "INT32";
type Encoding = "PLAIN" | "RLE_DICTIONARY";

/** Its offsets count from the start of its own bytes. */
export interface EncodedGroup {
  bytes: Uint8Array;
  group: RowGroup;
}

export const MAGIC = Buffer.from("PAR1");
const TYPES: Record<string, ParquetType> = {
  gene_a: "BYTE_ARRAY",
  gene_b: "BYTE_ARRAY",
  r: "DOUBLE",
  p: "DOUBLE",
  n: "INT32",
  q: "DOUBLE",
};

function writePage(writer: ByteWriter, body: Uint8Array, count: number, encoding: Encoding | "dictionary"): void {
  const sizes = { uncompressed_page_size: body.length, compressed_page_size: body.length };
  const levels = { definition_level_encoding: "RLE", repetition_level_encoding: "RLE" } as const;
  writePageHeader(
    writer,
    encoding === "dictionary"
      ? { type: "DICTIONARY_PAGE", ...sizes, dictionary_page_header: { num_values: count, encoding: "PLAIN" } }
      : { type: "DATA_PAGE", ...sizes, data_page_header: { num_values: count, encoding, ...levels } },
  );
  writer.appendBytes(body);
}

/** Writes the dictionary page of a column of whole numbers, and gives the body of its data page. */
function writeDictionary(writer: ByteWriter, values: Uint32Array, names?: string[]): Uint8Array {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, values[i]);
  const codes = new Int32Array(largest + 1).fill(-1);
  const indexes = new Int32Array(values.length);
  const entries = new ByteWriter();
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (codes[value] < 0) {
      codes[value] = count++;
      const name = names && Buffer.from(names[value]);
      entries.appendUint32(name ? name.length : value);
      if (name) entries.appendBytes(name);
    }
    indexes[i] = codes[value];
  }
  writePage(writer, entries.getBytes(), count, "dictionary");
  const body = new ByteWriter(2 * values.length + 16);
  const bits = Math.max(1, 32 - Math.clz32(count - 1));
  body.appendUint8(bits);
  writeRleBitPackedHybrid(body, indexes, bits);
  return body.getBytes();
}

export function encodeRowGroup(pairs: Pairs, genes: string[]): EncodedGroup {
  const rows = pairs.a.length;
  const writer = new ByteWriter(32 * rows + 1024);
  const columns = columnsOf(pairs).map((values, i): ColumnChunk => {
    const [name, type] = Object.entries(TYPES)[i];
    const start = writer.offset;
    const indexes =
      values instanceof Uint32Array && writeDictionary(writer, values, type === "INT32" ? undefined : genes);
    const dataStart = writer.offset;
    writePage(
      writer,
      indexes || new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
      rows,
      indexes ? "RLE_DICTIONARY" : "PLAIN",
    );
    const size = BigInt(writer.offset - start);
    return {
      file_offset: 0n,
      meta_data: {
        type,
        encodings: indexes ? ["PLAIN", "RLE_DICTIONARY"] : ["PLAIN"],
        path_in_schema: [name],
        codec: "UNCOMPRESSED",
        num_values: BigInt(rows),
        total_uncompressed_size: size,
        total_compressed_size: size,
        data_page_offset: BigInt(dataStart),
        dictionary_page_offset: indexes ? BigInt(start) : undefined,
      },
    };
  });
  const bytes = writer.getBytes();
  return moved({ bytes, group: { columns, total_byte_size: BigInt(bytes.length), num_rows: BigInt(rows) } }, bytes);
}

/** What follows `MAGIC` and the bytes of these row groups, in this order. */
export function footerOf(names: string[], encoded: RowGroup[]): Uint8Array {
  let offset = BigInt(MAGIC.length);
  const groups = encoded.map((group): RowGroup => {
    const start = offset;
    offset += group.total_byte_size;
    return { ...group, columns: group.columns.map((column) => movedBy(column, start)) };
  });
  const fields = names.map((name): SchemaElement => {
    const text =
      TYPES[name] === "BYTE_ARRAY" && ({ converted_type: "UTF8", logical_type: { type: "STRING" } } as const);
    return { name, type: TYPES[name], repetition_type: "REQUIRED", ...text };
  });
  const writer = new ByteWriter();
  writeMetadata(writer, {
    version: 2,
    created_by: "fanseq",
    schema: [{ name: "pairs", num_children: fields.length }, ...fields],
    num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
    row_groups: groups,
    metadata_length: 0,
  });
  writer.appendBytes(MAGIC);
  return writer.getBytes();
}

function movedBy(column: ColumnChunk, bytes: bigint): ColumnChunk {
  const meta = column.meta_data as NonNullable<ColumnChunk["meta_data"]>;
  const dictionary = meta.dictionary_page_offset === undefined ? undefined : meta.dictionary_page_offset + bytes;
  return {
    ...column,
    meta_data: { ...meta, data_page_offset: meta.data_page_offset + bytes, dictionary_page_offset: dictionary },
  };
}

import { crc32, deflateRawSync } from "node:zlib";

function block(data) {
  const body = deflateRawSync(data);
  const header = Buffer.from("1f8b08040000000000ff0600424302000000", "hex");
  header.writeUInt16LE(body.length + 25, 16);
  const footer = Buffer.alloc(8);
  footer.writeUInt32LE(crc32(data));
  footer.writeUInt32LE(data.length, 4);
  return Buffer.concat([header, body, footer]);
}

/** Compresses as bgzip does, with `blockBytes` of text in each block. */
export function bgzip(content, blockBytes = 65_280) {
  const data = Buffer.from(content);
  const blocks = [];
  for (let at = 0; at < data.length; at += blockBytes) blocks.push(block(data.subarray(at, at + blockBytes)));
  return Buffer.concat([...blocks, block(Buffer.alloc(0))]);
}

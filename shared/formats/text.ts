// Text as editors and spreadsheets save it.
import { isAscii, isUtf8 } from "node:buffer";
import { asBuffer } from "../storage/bytes.ts";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

const [LF, CR] = [10, 13];

export function hasUtf8Mark(bytes: Uint8Array): boolean {
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
}

/** UTF-16 shows by its byte-order mark, or by the zero that pairs with each Latin letter. */
export function detectEncoding(head: Uint8Array): Encoding {
  if (head[0] === 0xff && head[1] === 0xfe) return "utf-16le";
  if (head[0] === 0xfe && head[1] === 0xff) return "utf-16be";
  if (head.length >= 4 && head[0] && head[2] && head[1] === 0 && head[3] === 0) return "utf-16le";
  if (head.length >= 4 && head[1] && head[3] && head[0] === 0 && head[2] === 0) return "utf-16be";
  return "utf-8";
}

/** Old Mac files end their lines with CR alone. */
export function hasBareReturns(head: Buffer): boolean {
  const first = head.indexOf("\r");
  const newline = head.indexOf("\n");
  return first >= 0 && (newline < 0 ? first < head.length - 1 : newline > first + 2);
}

/** True for text in an 8-bit code page, which `decodeText` takes to be Western European. */
export function isLegacyText(bytes: Uint8Array): boolean {
  return detectEncoding(bytes) === "utf-8" && !isUtf8(bytes);
}

// The 32 places where Windows-1252 differs from Latin-1, which some versions of Node decode wrongly.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Decodes UTF-8, UTF-16 or Windows-1252, and drops a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  if (encoding === "utf-8" && isAscii(bytes)) return asBuffer(bytes).toString("latin1");
  if (!isLegacyText(bytes)) return new TextDecoder(encoding).decode(bytes);
  return asBuffer(bytes)
    .toString("latin1")
    .replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252[char.charCodeAt(0) - 0x80]);
}

/** CR and CRLF become LF. `afterReturn` is for text that follows a CR. */
function withLineFeeds(text: Buffer, afterReturn: boolean): Buffer {
  if (!afterReturn && !text.includes(CR)) return text;
  const converted = Buffer.allocUnsafe(text.length);
  let length = 0;
  for (let at = 0, before = afterReturn ? CR : 0; at < text.length; at++) {
    const byte = text[at];
    if (byte !== LF || before !== CR) converted[length++] = byte === CR ? LF : byte;
    before = byte;
  }
  return converted.subarray(0, length);
}

/** Turns a stream in any `encoding`, with any line ends, into UTF-8 with LF. Other 8-bit text passes unchanged. */
export async function* normaliseText(
  chunks: AsyncIterable<Uint8Array>,
  encoding: Encoding,
): AsyncGenerator<Uint8Array> {
  const decoder = encoding === "utf-8" ? undefined : new TextDecoder(encoding);
  let afterReturn = false;
  for await (const chunk of chunks) {
    const text = decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : asBuffer(chunk);
    if (text.length === 0) continue;
    const converted = withLineFeeds(text, afterReturn);
    afterReturn = text[text.length - 1] === CR;
    yield converted;
  }
}

/** The start of a line or a name, fit to be quoted in a message. */
export function excerpt(text: string, most = 60): string {
  const shown = text
    .slice(0, most)
    .replace(/\t/g, " ")
    .replace(/\p{Cc}/gu, "?");
  return `"${shown}${text.length > most ? "…" : ""}"`;
}

export function describeByte(byte = 0): string {
  if (byte === 32 || byte === 9) return byte === 32 ? "a space" : "a tab";
  return byte > 32 && byte < 127
    ? `"${String.fromCharCode(byte)}"`
    : `the byte 0x${byte.toString(16).padStart(2, "0")}`;
}

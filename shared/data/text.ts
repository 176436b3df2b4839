import { InputError } from "../input-error.ts";

const SNIFFED_BYTES = 4096;
/** Text may hold a stray control character. Random bytes hold one in ten. */
const MAX_CONTROL_SHARE = 0.02;
const CONTROL = /(?![\t\n\r\f])\p{Cc}/gu;
const REPLACEMENT = "\uFFFD";

export interface DecodedText {
  readonly text: string;
  /** True if the bytes are not Unicode. Nothing in a file names its code page, so Windows-1252 was assumed. */
  readonly guessed: boolean;
}

/**
 * Reads UTF-8 and UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
 * @throws InputError if the bytes are not text, or mix encodings.
 */
export function decodeText(bytes: Uint8Array): DecodedText {
  const encoding = unicodeEncoding(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  const start = text.slice(0, SNIFFED_BYTES);
  if (occurrences(start, CONTROL) > Math.max(1, MAX_CONTROL_SHARE * start.length)) {
    throw new InputError("The file is not text in a known encoding. Save it as CSV in UTF-8.");
  }
  if (!text.includes(REPLACEMENT) || isValid(bytes, encoding)) return { text, guessed: false };
  const broken = occurrences(text, /\uFFFD/g);
  if (encoding !== "utf-8" || occurrences(text, /[^\p{ASCII}\uFFFD]/gu) >= broken) {
    const line = text.slice(0, text.indexOf(REPLACEMENT)).split(/\r\n?|\n/).length;
    throw new InputError(`Line ${line} is not valid ${encoding.toUpperCase()}. Save the file again as CSV in UTF-8.`);
  }
  // Unless it streams, Node decodes this code page as Latin-1, which has no € or curly quotes.
  return { text: new TextDecoder("windows-1252").decode(bytes, { stream: true }), guessed: true };
}

/** Whether the bytes are Unicode, whole or with a few faults. Another encoding is valid UTF-8 only here and there. */
export function isUnicode(bytes: Uint8Array): boolean {
  if (unicodeEncoding(bytes) !== "utf-8" || isValid(bytes, "utf-8")) return true;
  const text = new TextDecoder().decode(bytes);
  return occurrences(text, /[^\p{ASCII}\uFFFD]/gu) >= 3 * occurrences(text, /\uFFFD/g);
}

function unicodeEncoding(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // In UTF-16, every digit, delimiter and line end has a zero as its high byte.
  const start = bytes.subarray(0, SNIFFED_BYTES);
  const [even, odd] = [0, 1].map((side) => start.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (Math.abs(even - odd) <= start.length / 16) return "utf-8";
  return odd > even ? "utf-16le" : "utf-16be";
}

function isValid(bytes: Uint8Array, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

function occurrences(text: string, pattern: RegExp): number {
  return text.length - text.replace(pattern, "").length;
}

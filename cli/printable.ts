import { stripVTControlCharacters } from "node:util";

/** Control characters, line breaks, and the marks that reverse the direction of text. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]+/gu;

/** One line that cannot steer a terminal. Device names and file names are other people's text. */
export function printable(text: string): string {
  return stripVTControlCharacters(text).replace(UNPRINTABLE, " ");
}

export function warn(message: string): void {
  process.stderr.write(`warning: ${printable(message)}\n`);
}

import { range, sum } from "../../lists.ts";

export const WESTERN = "Windows-1252";
const SAMPLED_BYTES = 2 ** 16;
const WORD = /[A-Za-z\P{ASCII}]+/gu;
const NON_ASCII = /\P{ASCII}/gu;
/** Western words have accents among plain letters, and seldom these signs. */
const NOT_WESTERN = /\P{ASCII}{4}|^\P{ASCII}{2,}$|[ƒ‚†‡ˆ¤¦¨¬¯¸\x80-\x9f]/u;
/** Such as €€€ for a price class. */
const REPEATED = /^(.)\1*$/u;
const MIN_SHARE = { everyday: 0.85, frequent: 0.5, known: 0.5 };

/** The lead bytes of each one's punctuation and everyday characters. The narrower come first, and win a tie. */
const DOUBLE_BYTE = [
  { name: "EUC-KR", leads: [0xa1, 0xa3, ...between(0xb0, 0xc8)], firstTrail: 0xa1 },
  { name: "GBK", leads: [0xa1, 0xa3, ...between(0xb0, 0xd7)], firstTrail: 0xa1 },
  { name: "EUC-JP", leads: [...between(0xa1, 0xa5), ...between(0xb0, 0xcf)], firstTrail: 0xa1 },
  { name: "Shift_JIS", leads: between(0x81, 0x98), firstTrail: 0x40 },
  { name: "Big5", leads: between(0xa1, 0xc6), firstTrail: 0x40 },
];

/** The letters that make about three quarters of each one's text. */
const SINGLE_BYTE = [
  { name: "Windows-1251", frequent: "оеаинтсрвлкді" },
  { name: "KOI8-R", frequent: "оеаинтсрвлкд" },
  { name: "Windows-1253", frequent: "αάοόιίεέτσςνηρκ" },
  { name: "Windows-1255", frequent: "יוהלארתבמש" },
  { name: "Windows-1256", frequent: "اليمونرتبةع" },
];

/**
 * The likeliest encoding of text that is not Unicode. Distinct words count, since a table repeats a few of them.
 * @param known Text that the file should have letters in common with.
 */
export function guessCodePage(bytes: Uint8Array, known = ""): string {
  const start = bytes.findIndex((byte) => byte > 0x7f);
  const sample = bytes.subarray(Math.max(0, start - 1), start + SAMPLED_BYTES);
  const wordsIn = (name: string) =>
    [...new Set(decodeAs(name, sample).match(WORD))].filter((word) => lettersOf([word]).length > 0);

  const letters = new Set(known.toLowerCase());
  const familiar = best([{ name: WESTERN }, ...DOUBLE_BYTE, ...SINGLE_BYTE], MIN_SHARE.known, ({ name }) =>
    share(lettersOf(wordsIn(name)), (letter) => letters.has(letter.toLowerCase())),
  );
  if (familiar) return familiar;
  if (share(wordsIn(WESTERN), (word) => NOT_WESTERN.test(word) && !REPEATED.test(word)) <= 1 / 2) return WESTERN;
  const doubleByte = best(DOUBLE_BYTE, MIN_SHARE.everyday, ({ name, leads, firstTrail }) => {
    const pairs = leads.flatMap((lead) => between(firstTrail, 0xfe).flatMap((trail) => [lead, trail, 0x20]));
    const everyday = new Set(decodeAs(name, Uint8Array.from(pairs)).replaceAll("\uFFFD", ""));
    return share(lettersOf(wordsIn(name)), (letter) => everyday.has(letter));
  });
  const singleByte = () =>
    best(SINGLE_BYTE, MIN_SHARE.frequent, ({ name, frequent }) => {
      const words = wordsIn(name);
      const usual = share(lettersOf(words), (letter) => frequent.includes(letter.toLowerCase()));
      return usual * share(words, (word) => !/\p{Ll}\p{Lu}|\uFFFD/u.test(word));
    });
  return doubleByte ?? singleByte() ?? WESTERN;
}

/** Streams, so that a cut character at the end is no error, and Node does not take Windows-1252 for Latin-1. */
export function decodeAs(name: string, bytes: Uint8Array): string {
  return new TextDecoder(name).decode(bytes, { stream: true });
}

function best<T extends { name: string }>(pages: T[], least: number, score: (page: T) => number): string | undefined {
  const scores = pages.map(score);
  const highest = Math.max(...scores);
  return highest >= least ? pages[scores.indexOf(highest)].name : undefined;
}

function lettersOf(words: string[]): string[] {
  return words.join("").match(NON_ASCII) ?? [];
}

function share(items: string[], test: (item: string) => boolean): number {
  return sum(items.map((item) => Number(test(item)))) / Math.max(1, items.length);
}

function between(first: number, last: number): number[] {
  return range(last - first + 1).map((step) => first + step);
}

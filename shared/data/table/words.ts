// Free text as a set of words. The exported snippet repeats these rules, and models that users have saved depend on them.

/** Scripts that put no spaces between words. Their dictionaries differ between browsers, so none is used. */
export const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Tibetan}\p{sc=Hangul}]/u;
export const WORD = /[\p{L}\p{M}\p{N}]+|[\p{Extended_Pictographic}\p{Sc}!?]/gu;

const SAMPLED_CELLS = 200;
/** A sentence has this many words or, with no spaces, twice as many letters. */
const SENTENCE_WORDS = 3;
/** Where a smaller share of the words is in several rows, as among identifiers, there is nothing to learn. */
const LEAST_RECURRING = 0.25;

/** In a script without spaces, and in Korean, each letter and each pair of letters counts as a word. */
export function wordsOf(text: string): Set<string> {
  const plain = text
    .replace(/\p{Cf}/gu, "")
    .normalize("NFKC")
    .toLowerCase();
  const words = new Set<string>();
  for (const run of plain.match(WORD) ?? []) {
    if (!UNSPACED.test(run)) words.add(run);
    else [...run].forEach((letter, at, letters) => words.add(letter).add(letter + (letters[at + 1] ?? "")));
  }
  return words;
}

/** FNV-1a over UTF-16 code units, with its high bits folded in. */
export function binOf(word: string, bins: number): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < word.length; at++) hash = Math.imul(hash ^ word.charCodeAt(at), 0x01000193);
  return ((hash ^ (hash >>> 16)) >>> 0) % bins;
}

/** Whether enough words come again in other cells for a model to learn from them. */
export function hasRecurringWords(cells: readonly string[]): boolean {
  const sample = sampleOf(cells);
  const words = sample.flatMap((cell) => [...wordsOf(cell)].filter((word) => /\p{L}/u.test(word)));
  const counts = new Map<string, number>();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  // A word that is in every cell tells them apart no better than one that is in a single cell.
  const telling = words.filter((word) => counts.get(word) !== sample.length);
  return telling.filter((word) => counts.get(word) !== 1).length > LEAST_RECURRING * telling.length;
}

export function areSentences(cells: readonly string[]): boolean {
  const isSentence = (cell: string) =>
    cell.split(" ", SENTENCE_WORDS).length === SENTENCE_WORDS ||
    (UNSPACED.test(cell) && cell.length >= 2 * SENTENCE_WORDS);
  const sample = sampleOf(cells);
  return sample.filter(isSentence).length > sample.length / 2;
}

function sampleOf(cells: readonly string[]): string[] {
  const step = Math.ceil(cells.length / SAMPLED_CELLS);
  return cells.filter((_, row) => row % step === 0);
}

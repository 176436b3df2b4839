import type { Matrix } from "ml-matrix";
import type { Code } from "../../shared/coding/code.ts";
import { decode, targetMatrix } from "../../shared/coding/decode.ts";
import { buildCode } from "../../shared/coding/schemes/index.ts";
import { InputError } from "../../shared/input-error.ts";
import { codeSchema, type CodeSettings } from "../../shared/job.ts";
import { range } from "../../shared/lists.ts";
import { seededRandom } from "../../shared/random.ts";
import { parseSettings } from "../../shared/settings.ts";
import type { Draft } from "../common/url-state.ts";

export const SETTING_NAMES = [...codeSchema.keyof().options, "missing"] as const;

export type SettingName = (typeof SETTING_NAMES)[number];
export type LabDraft = Draft<SettingName>;

export interface Experiment {
  readonly settings: CodeSettings;
  readonly code: Code;
}

/** What decoding gives without the `missing` seats. */
export interface DecodingResult {
  readonly missing: ReadonlySet<number>;
  /** The one draw of B that the page shows. */
  readonly encoding: Matrix;
  /** R */
  readonly decoding: Matrix;
  /** BR − F */
  readonly residual: Matrix;
  readonly error: number;
}

/** @throws InputError or CodeError if the draft names no code. */
export function setUp(draft: Omit<LabDraft, "missing">): Experiment {
  const settings = parseSettings(codeSchema, { ...draft, design: draft.design?.trim() });
  return { settings, code: buildCode(settings) };
}

/** @throws InputError unless `missingList` is blank, or names seats of this design, as in `3,5`. */
export function decodeWithout({ code, settings }: Experiment, missingList = ""): DecodingResult {
  const { design, m } = code;
  const missing = readSeats(missingList, design.seats);
  const responders = range(design.seats).filter((seat) => !missing.has(seat));
  const encoding = code.encoding(seededRandom(settings.seed, "encoding"), responders);
  const { matrix, error } = decode(encoding, m, responders);
  return {
    missing,
    encoding,
    decoding: matrix,
    residual: encoding.mmul(matrix).sub(targetMatrix(design.shards, m)),
    error,
  };
}

function readSeats(list: string, seats: number): Set<number> {
  const entries = list.split(/[\s,]+/).filter(Boolean);
  const wrong = entries.find((entry) => !/^\d+$/.test(entry) || Number(entry) >= seats);
  if (wrong === undefined) return new Set(entries.map(Number));
  throw new InputError(`--missing must list seats from 0 to ${seats - 1}, not ${JSON.stringify(wrong)}.`);
}

export function writeSeats(seats: Iterable<number>): string {
  return [...seats].sort((a, b) => a - b).join(",");
}

import { Matrix } from "ml-matrix";
import { messageOf } from "../../input-error.ts";
import { range } from "../../lists.ts";
import { type Random, seededRandom } from "../../random.ts";
import { CodeError } from "../code-error.ts";
import type { Code, Scheme } from "../code.ts";
import { decode, isExact } from "../decode.ts";
import type { Design } from "../designs/design.ts";
import { designFromCsv, parseMatrix } from "../designs/matrix.ts";

/** What a job calls the scheme when a program brings the code. */
export const CUSTOM_SCHEME = "custom";
const MOST_BLOCKS = 16;

type MatrixRows = readonly ArrayLike<number>[];

/** A program's own fixed code, for n seats and k shards. */
export interface CustomCode {
  /** Blocks in a gradient, so a reply is 1/m of a gradient long. */
  readonly m: number;
  /** A, k × n: 1 where a seat holds a shard, and otherwise 0. */
  readonly assignment: MatrixRows;
  /** B, mk × n: row u·k + i is block u of shard i. It is drawn anew for each round. */
  encoding(random: Random): MatrixRows;
}

export const customScheme: Scheme = {
  summary: "A code that a program passed to train().",
  build() {
    throw new CodeError(
      `The scheme "${CUSTOM_SCHEME}" stands for a program's own code, which no report or checkpoint holds. ` +
        "Pass that code to train() again, or choose another --scheme.",
    );
  },
};

/** @throws CodeError if the code is malformed. So does the result's `encoding`, at any draw that is. */
export function buildCustomCode(custom: CustomCode): Code {
  const { m } = custom;
  if (!Number.isInteger(m) || m < 1 || m > MOST_BLOCKS) {
    throw new CodeError(`code.m must be a whole number from 1 to ${MOST_BLOCKS}, not ${show(m)}.`);
  }
  if (typeof custom.encoding !== "function") throw new CodeError("code.encoding must be a function that returns B.");
  const design = readAssignment(custom.assignment);
  const encoding = (random: Random) => readEncoding(draw(custom, random), design, m);
  const { error } = decode(encoding(seededRandom("first draw")), m, range(design.seats));
  return {
    ...{ scheme: CUSTOM_SCHEME, design, m, encoding, redraws: true, waitsForAll: false, rescaling: "zeta" },
    // With a tolerance of 0, a round still closes as soon as its replies decode exactly.
    tolerance: isExact(error) ? 0 : null,
  };
}

function draw(custom: CustomCode, random: Random): unknown {
  try {
    return custom.encoding(random);
  } catch (cause) {
    throw new CodeError(`code.encoding failed: ${messageOf(cause)}`, { cause });
  }
}

function readAssignment(value: unknown): Design {
  const rows = readRows(value, "code.assignment must be");
  rows.forEach((row, shard) => {
    const seat = row.findIndex((entry) => entry !== 0 && entry !== 1);
    if (seat >= 0) throw new CodeError(`code.assignment[${shard}][${seat}] must be 0 or 1, not ${show(row[seat])}.`);
    if (row.length === 0) throw new CodeError(`code.assignment[${shard}] is empty. Give it an entry for each seat.`);
  });
  try {
    return parseMatrix(designFromCsv(rows.join("\n")));
  } catch (cause) {
    throw new CodeError(`code.assignment: ${messageOf(cause)}`, { cause });
  }
}

function readEncoding(value: unknown, { seats, shards, holdersOf }: Design, m: number): Matrix {
  const rows = readRows(value, "code.encoding must return");
  const shape = `code.encoding must return m·k = ${m * shards} rows of n = ${seats} entries`;
  if (rows.length !== m * shards) throw new CodeError(`${shape}, but it returned ${rows.length} rows.`);
  rows.forEach((row, at) => {
    if (row.length !== seats) throw new CodeError(`${shape}, but row ${at} has ${row.length}.`);
    const shard = at % shards;
    row.forEach((entry, seat) => {
      if (entry === 0) return;
      const found = `code.encoding returned ${show(entry)} at B[${at}][${seat}]`;
      if (!Number.isFinite(entry)) throw new CodeError(`${found}. Every entry must be a finite number.`);
      if (holdersOf[shard].includes(seat)) return;
      throw new CodeError(`${found}, but seat ${seat} does not hold shard ${shard}. Make that entry 0.`);
    });
  });
  return new Matrix(rows as number[][]);
}

/** A copy, in which the holes of a sparse array are undefined. */
function readRows(value: unknown, subject: string): unknown[][] {
  const rows = Array.isArray(value) ? Array.from<unknown>(value) : undefined;
  if (rows?.every((row) => Array.isArray(row) || ArrayBuffer.isView(row))) {
    return rows.map((row) => Array.from(row as ArrayLike<unknown>));
  }
  throw new CodeError(`${subject} an array of rows, each an array of numbers. A Matrix gives one with to2DArray().`);
}

function show(value: unknown): string {
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

import { deepEqual, ok } from "node:assert/strict";
import { sum } from "../../../lists.ts";
import type { RoundRecord } from "../../report.ts";
import type { Stage } from "./stage.ts";
import type { Attempt } from "./wiretap.ts";

// What must hold of a round besides its step.

const LONGEST_MARGIN_MS = 15_000;
/** An adaptive round waits for its shards, for its vectors, and for their substitutes. */
const ADAPTIVE_WAITS = 3;
/** A timer is set in whole milliseconds. */
const TIMER_MS = 1;

const seatsOf = (arrivals: Iterable<{ seat: number }>) => [...new Set([...arrivals].map(({ seat }) => seat))];

/** `measuredMs` is the longest that any report or vector has taken so far, this round's included. */
export function checkTime({ job }: Stage, { beganAt, steppedAt, answers }: Attempt, measuredMs: number): void {
  const { scheme, deadline } = job;
  if (scheme === "wait-all" && deadline === "auto") return;
  const adaptive = scheme === "adaptive";
  const limit =
    deadline === "auto"
      ? (adaptive ? ADAPTIVE_WAITS : 1) * (measuredMs + LONGEST_MARGIN_MS)
      : (adaptive ? 2 : 1) * deadline;
  const firstAnswerMs = Math.min(...[...answers.values()].map(({ at }) => at - beganAt));
  const ms = steppedAt! - beganAt;
  ok(ms <= Math.max(limit, firstAnswerMs) + TIMER_MS, `It took ${ms} ms, where the limit is ${limit}.`);
}

export function checkWithdrawals(stage: Stage, attempt: Attempt): void {
  for (const [shard, rows] of stage.shardsOf(attempt)) {
    ok(attempt.beganAt <= (stage.withdrawnAt.get(rows) ?? Infinity), `Shard ${shard} is a removed device's.`);
  }
}

/** Call it once the run has ended, since a vector may be late by many rounds. */
export function checkArrivals({ wiretap, room }: Stage, records: readonly RoundRecord[]): void {
  const stepped = [...wiretap.attempts.values()].filter(({ steppedAt }) => steppedAt !== undefined);
  for (const { round, answers, late } of stepped) {
    const inTime = seatsOf(answers.values()).sort((a, b) => a - b);
    const { responders, late: lateSeats, bytesLate } = records[round - 1];
    deepEqual(
      { round, responders, late: lateSeats, bytesLate },
      {
        round,
        responders: inTime,
        late: seatsOf(late).filter((seat) => !inTime.includes(seat)),
        bytesLate: sum(late.map(({ bytes }) => bytes)),
      },
    );
  }
  deepEqual(
    room.events.filter(({ type }) => type === "late").sort((a, b) => a.round - b.round),
    stepped.flatMap(({ round, late }) => late.map((vector) => ({ type: "late", round, ...vector }))),
  );
}

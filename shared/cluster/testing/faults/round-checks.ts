import { deepEqual, ok } from "node:assert/strict";
import { readLie } from "../../../job.ts";
import { sum } from "../../../lists.ts";
import type { Report, RoundRecord } from "../../report.ts";
import type { Stage } from "./stage.ts";
import type { Attempt } from "./wiretap.ts";

// What must hold of a round besides its step.

const LONGEST_MARGIN_MS = 15_000;
/** An adaptive round waits for its shards, for its vectors, and for their substitutes. */
const ADAPTIVE_WAITS = 3;
/** A check waits for the senders, for second holders, and for those that settle a dispute. */
const INQUIRY_WAITS = 3;
/** A timer is set in whole milliseconds. */
const TIMER_MS = 1;

const seatsOf = (arrivals: Iterable<{ seat: number }>) => [...new Set([...arrivals].map(({ seat }) => seat))];

/** `measuredMs` is the longest that any report or vector has taken so far, this round's included. */
export function checkTime({ job }: Stage, attempt: Attempt, measuredMs: number): void {
  const [{ scheme, deadline, secure }, { beganAt, closedAt, steppedAt, answers }] = [job, attempt];
  const inquiryMs = steppedAt! - closedAt!;
  ok(inquiryMs <= INQUIRY_WAITS * (LONGEST_MARGIN_MS + TIMER_MS), `Its questions took ${inquiryMs} ms.`);
  if (scheme === "wait-all" && deadline === "auto") return;
  const adaptive = scheme === "adaptive";
  const limit =
    deadline === "auto" || secure
      ? (adaptive ? ADAPTIVE_WAITS : 1) * (measuredMs + LONGEST_MARGIN_MS)
      : (adaptive ? 2 : 1) * deadline;
  const firstAnswerMs = Math.min(...[...answers.values()].map(({ at }) => at - beganAt));
  const ms = closedAt! - beganAt;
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
  for (const attempt of stepped) {
    const { round, answers, late } = attempt;
    const inTime = attempt.sum && !attempt.isUnmasked ? [] : seatsOf(answers.values()).sort((a, b) => a - b);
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

/** No round has two sums that could be read, none has fewer than three shards, and a fault costs one round at most. */
export function checkSums({ wiretap }: Stage, records: readonly RoundRecord[], faults: number): void {
  const opened = [...wiretap.attempts.values()].filter(({ revealed }) => revealed.size > 0);
  ok(new Set(opened.map(({ round }) => round)).size === opened.length, "Keys were revealed for two sums of a round.");
  for (const { sum } of opened) ok(sum!.senders.flatMap(({ shards }) => shards).length >= 3, "A sum was too small.");
  const lost = records.filter(({ responders }) => responders.length === 0).length;
  ok(lost <= faults, `${lost} rounds were lost to ${faults} faults.`);
}

export function checkAccusations({ job }: Stage, { liars = [] }: Report): void {
  const honest = liars.filter((seat) => seat >= readLie(job.lie)!.seats);
  deepEqual(honest, [], `The honest worker in seat ${honest[0]} was accused.`);
}

import type { Report } from "../../../shared/cluster/report.ts";
import { type Job, parseJob, readLie, readStraggle } from "../../../shared/job.ts";
import { range, sum } from "../../../shared/lists.ts";
import { counted, percent } from "../../../shared/wording.ts";
import { duration as roundTime } from "../live/words.ts";
import { uploadedMegabytes } from "../race/upload.ts";
import { comparePace, duration, listed } from "../race/wording.ts";
import type { Comparison, RunSequence, Turn } from "../run-sequence.ts";
import { LYING_LESSON } from "./lying-lesson.ts";
import { PHOTO_LESSON } from "./photo-lesson.ts";
import {
  DIGITS,
  measuredRoundMs,
  MEASURING,
  type Room,
  sizeCovering,
  sizeDropping,
  sizeHalving,
  sizeWaiting,
} from "./sizing.ts";

export const LEAST_DEVICES = 3;
/** A digit is lost if it is recognised less often than a blind guess would. */
const LOST_BELOW = 1 / DIGITS;

type Sizing = (room: Room) => Partial<Job>;

export interface Lesson extends Comparison {
  readonly title: string;
  /** What its turns and its measuring rounds have in common. */
  readonly settings?: Partial<Job>;
  /** The rest of what its turns have in common. Without this, nothing is measured. */
  readonly size?: Sizing;
  readonly turns: readonly { label: string; caption: string; settings: Partial<Job>; size?: Sizing }[];
}

export const LESSONS: readonly Lesson[] = [
  {
    title: "One slow phone stalls everyone",
    text:
      "One device is made ten times slower. First every round waits for it. " +
      "Then each shard of the data has several holders, and the others cover for it.",
    // One codec for both, so that the gain is the code's alone.
    settings: { compress: "low-rank" },
    size: sizeWaiting,
    turns: [
      {
        label: "Wait for all",
        caption: "Everyone finishes early, then waits for the slow device.",
        settings: { scheme: "wait-all" },
      },
      {
        label: "Coded",
        caption: "The same device is as slow, but others hold its shards too.",
        settings: { scheme: "adaptive" },
      },
    ],
    axis: "seconds",
    conclude: ([waiting, coded]) =>
      `Coding was ${comparePace(coded.seconds, waiting.seconds)} waiting: ${coded.rounds.length} rounds took ` +
      `${duration(coded.seconds)} against ${duration(waiting.seconds)}, ${accuracies(coded, waiting)}.`,
  },
  {
    title: "Dropping the slow loses whole digits",
    text:
      "Why not leave the slow behind? Here the data is sorted by digit, and the devices with the zeros are slow. " +
      "First they are dropped. Then a code recovers their part.",
    settings: { partition: "by-label", compress: "low-rank" },
    size: sizeDropping,
    turns: [
      {
        label: "Drop the slow",
        caption: "Rounds are quick, but watch the accuracy on each digit.",
        settings: { scheme: "drop" },
      },
      {
        label: "Coded",
        caption: "The same devices are late, but their digits have other holders.",
        settings: { scheme: "adaptive" },
        size: sizeCovering,
      },
    ],
    axis: "rounds",
    showsClasses: true,
    conclude: ([dropping, coded]) =>
      `Dropping lost ${lostDigits(dropping)} and ended at ${percent(dropping.accuracy)}; ` +
      `coding lost ${lostDigits(coded)} and ended at ${percent(coded.accuracy)}.`,
  },
  {
    title: "Half the upload, the same model",
    text:
      "First each device sends a small model's whole gradient. Then it computes two shards and sends one mix, half as long. " +
      "From those mixes the same sum is decoded.",
    // One precision for both, so that the saving is the code's alone. This code cannot bear low-rank replies, so the
    // model is a small one.
    settings: { precision: "int8", model: "linear" },
    size: sizeHalving,
    turns: [
      { label: "Whole replies", caption: "Each reply is as long as the model.", settings: { scheme: "wait-all" } },
      {
        label: "Half replies",
        caption: "Each reply is half as long, and takes twice the computing.",
        settings: { scheme: "polynomial", m: 2, load: 2 },
      },
    ],
    axis: "upload",
    conclude([whole, half]) {
      const [before, after] = [whole, half].map(({ rounds }) => uploadedMegabytes(rounds));
      return (
        `Coded replies took ${percent(after / before)} of the upload, ${after.toFixed(1)} MB against ` +
        `${before.toFixed(1)} MB, ${accuracies(half, whole)}.`
      );
    },
  },
  {
    title: "Train on the class's own handwriting",
    text:
      "Everyone draws and labels digits on their own device, and this page never sees them. " +
      "The model learns as they come, and is tested on strangers' handwriting.",
    // Two minutes or more from the first drawing, which is time for each to draw a few dozen.
    settings: { shards: "devices", pace: 500, rounds: 240 },
    turns: [
      {
        label: "Our own digits",
        caption: "Draw a digit on your device, press its number, and draw another. Allow copies, if you wish.",
        settings: { scheme: "adaptive" },
      },
    ],
    axis: "seconds",
    showsClasses: true,
    conclude: ([report]) => describeDrawing(report),
  },
  PHOTO_LESSON,
  LYING_LESSON,
];

/** With too few devices present, it waits for more. */
export function lessonSequence(lesson: Lesson, present: number): RunSequence {
  const { title, size } = lesson;
  const devices = Math.max(LEAST_DEVICES, present);
  const common = { workers: devices, ...lesson.settings };
  const turnsIn = (room?: Room): Turn[] =>
    lesson.turns.map((turn) => {
      const sized = room && { ...size?.(room), ...turn.size?.(room) };
      return { label: turn.label, caption: turn.caption, job: parseJob({ ...common, ...sized, ...turn.settings }) };
    });
  const sequence = { title, turns: turnsIn(), comparison: lesson, standard: true };
  if (!size) return sequence;
  return {
    ...sequence,
    measurement: {
      job: parseJob({ ...common, ...MEASURING }),
      apply(report) {
        const roundMs = measuredRoundMs(report);
        const turns = turnsIn({ devices, roundMs });
        return { ...sequence, turns, sizing: describeSizing(roundMs, turns[0].job) };
      },
    },
  };
}

function describeSizing(roundMs: number, job: Job): string {
  const straggle = readStraggle(job.straggle);
  const slowed =
    straggle?.kind === "slow" ? [`${counted(straggle.seats, "device")} made ${straggle.factor} times slower`] : [];
  const liars = readLie(job.lie)?.seats;
  const lying = liars ? [`${counted(liars, "device")} made to lie`] : [];
  const choices = [`${job.rounds} rounds a turn`, `at least ${roundTime(job.pace)} a shard`, ...slowed, ...lying];
  return `With nobody slowed, a round in this room took ${roundTime(roundMs)}. Chosen to suit: ${listed(choices)}.`;
}

function accuracies(one: Report, other: Report): string {
  return `for an accuracy of ${percent(one.accuracy)} against ${percent(other.accuracy)}`;
}

function lostDigits({ evaluations }: Report): string {
  const perClass = evaluations.at(-1)?.perClass ?? [];
  const lost = perClass.flatMap((right, digit) => (right !== null && right < LOST_BELOW ? [String(digit)] : []));
  return lost.length === 0 ? "no digit" : `the ${lost.length === 1 ? "digit" : "digits"} ${listed(lost)}`;
}

function describeDrawing({ brought = [], accuracy }: Report): string {
  const drawn = sum(brought.flatMap(({ classes }) => Object.values(classes)));
  const undrawn = range(DIGITS)
    .map(String)
    .filter((digit) => !brought.some(({ classes }) => digit in classes));
  const lost = brought.filter(({ holders }) => holders.length === 0).map(({ owner }) => owner);
  return [
    `From ${counted(drawn, "digit")} drawn on ${counted(brought.length, "device")}, the model reads ` +
      `${percent(accuracy)} of MNIST's test digits; a blind guess gets ${percent(1 / DIGITS)}.`,
    undrawn.length > 0 && `Nobody drew ${listed(undrawn)}.`,
    lost.length > 0 && `By the end, no device in touch held the digits of ${listed(lost)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

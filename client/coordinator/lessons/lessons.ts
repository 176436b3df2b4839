import type { Report } from "../../../shared/cluster/report.ts";
import { range, sum } from "../../../shared/coding/lists.ts";
import { type Job, parseJob } from "../../../shared/job.ts";
import { counted } from "../live/words.ts";
import type { Comparison, Programme } from "../programme.ts";
import { uploadedMegabytes } from "../race/upload.ts";
import { comparePace, duration, listed, percent } from "../race/wording.ts";

export const LEAST_DEVICES = 3;
/** Above this many devices the network makes rounds long, so a lesson may have fewer. */
const LARGE_CLASS = 15;
const DIGITS = 10;
/** A digit is lost if it is recognised less often than a blind guess would. */
const LOST_BELOW = 1 / DIGITS;

interface Lesson extends Comparison {
  readonly title: string;
  /** What its turns have in common, for a class of this size. A pace makes fast and slow devices take alike. */
  settings(devices: number): Partial<Job>;
  readonly turns: readonly { label: string; caption: string; settings: Partial<Job> }[];
}

export const LESSONS: readonly Lesson[] = [
  {
    title: "One slow phone stalls everyone",
    text:
      "One device is made ten times slower. First every round waits for it. " +
      "Then each shard of the data has several holders, and the others cover for it.",
    settings: () => ({ straggle: "slow:1x10", pace: 40, rounds: 40 }),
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
    settings(devices) {
      // Enough slow devices to hold every zero, and one more holder than that for each shard.
      const slow = Math.ceil(devices / DIGITS);
      const rounds = devices > LARGE_CLASS ? 50 : 100;
      return { partition: "by-label", straggle: `slow:${slow}x30`, load: slow + 1, pace: 40, rounds };
    },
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
      "First each device sends a whole gradient. Then it computes two shards and sends one mix, half as long. " +
      "From those mixes the same sum is decoded.",
    // One precision for both, so that the saving is the code's alone. A long deadline keeps the decoding exact.
    settings: () => ({ precision: "int8", deadline: 5000, pace: 40, rounds: 80 }),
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
    settings: () => ({ shards: "devices", pace: 500, rounds: 240 }),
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
];

/** With too few devices present, its first turn waits for more. */
export function lessonProgramme(lesson: Lesson, present: number): Programme {
  const workers = Math.max(LEAST_DEVICES, present);
  const turns = lesson.turns.map(({ settings, ...turn }) => ({
    ...turn,
    job: parseJob({ workers, ...lesson.settings(workers), ...settings }),
  }));
  return { title: lesson.title, turns, comparison: lesson, standard: true };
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

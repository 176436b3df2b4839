import { expect, test } from "vitest";
import { planCode } from "../../../shared/cluster/plan.ts";
import type { Report } from "../../../shared/cluster/report.ts";
import { jobStraggling } from "../../../shared/cluster/straggling.ts";
import { range } from "../../../shared/lists.ts";
import { LEAST_DEVICES, LESSONS, lessonSequence } from "./lessons.ts";
import { readClassNames } from "./photo-lesson.ts";

const CLASS_SIZES = [...range(38).map((extra) => LEAST_DEVICES + extra), 64, 100];

/** The lesson as it is played in a room whose rounds take this long. */
function sized(lesson, devices, ms) {
  const sequence = lessonSequence(lesson, devices);
  return sequence.measurement?.apply({ rounds: [{ ms: 50 * ms }, { ms }, { ms }] } as Report) ?? sequence;
}

test.for(LESSONS)("$title: seats any class, and its code has a fast holder for every shard", (lesson) => {
  for (const size of CLASS_SIZES) {
    for (const { job } of sized(lesson, size, 40 * size).turns) {
      const { design } = planCode(job);
      expect(design.seats).toBe(size);
      if (design.shardsOf[0].length === 1) continue;
      const isFast = (seat: number) => jobStraggling(job, seat).slowdown === 1;
      expect(design.holdersOf.every((holders) => holders.some(isFast))).toBe(true);
    }
  }
});

test.for(LESSONS.slice(0, 3))("$title: measures on its first turn's shards, with nobody slowed", (lesson) => {
  const { job } = lessonSequence(lesson, 30).measurement;
  const [{ job: first }] = sized(lesson, 30, 1000).turns;
  expect(job).toMatchObject({ straggle: "none", partition: first.partition, seed: first.seed });
  for (const turn of sized(lesson, 30, 1000).turns)
    expect(turn.job).toMatchObject({ model: job.model, compress: job.compress, precision: job.precision });
  expect(job.compress === "auto" && job.precision === "auto").toBe(false);
  expect(planCode(job).design).toEqual(planCode(first).design);
  expect(planCode(job).precision).toBe(planCode(first).precision);
});

test.for(LESSONS.slice(0, 3))("$title: has fewer rounds in a slower room, however slow", (lesson) => {
  const [fast, slow, stalled] = [1, 1500, 1e7].map((ms) => sized(lesson, 30, ms).turns[0].job.rounds);
  expect(slow).toBeLessThan(fast);
  expect(stalled).toBeGreaterThanOrEqual(10);
});

test("says what was measured, and what was chosen from it", () => {
  expect(sized(LESSONS[1], 30, 600).sizing).toMatch(/took 600 ms\. .* 42 rounds .* 3 devices made 150 times slower/);
});

test("the drawing lesson counts what was drawn, and names what was missing or lost", () => {
  const brought = [
    { owner: "Ada", classes: { 0: 3, 1: 2, 2: 1, 3: 1 }, holders: [0] },
    { owner: "Bo", classes: { 3: 1, 4: 1, 5: 1, 6: 1, 8: 1 }, holders: [] },
  ];
  expect(LESSONS[3].conclude([{ brought, accuracy: 0.415 }])).toMatch(
    /^From 12 digits drawn on 2 devices, .* 41.5% .* Nobody drew 7 and 9\. .* digits of Bo\.$/,
  );
});

test("the photo lesson takes names as people type them, and refuses those that phones could not tell apart", () => {
  expect(readClassNames(" cup,red  pen;书，<b>shoe, ")).toEqual(["cup", "red pen", "书", "<b>shoe"]);
  expect(() => readClassNames("cup")).toThrow("from 2 to 12");
  expect(() => readClassNames("cup, Cup")).toThrow("named twice");
  expect(() => readClassNames("cup, pen/pencil")).toThrow("slash");
});

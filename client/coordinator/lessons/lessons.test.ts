import { expect, test } from "vitest";
import { range } from "../../../shared/coding/lists.ts";
import { inducedHandicap, planCode } from "../../../shared/cluster/plan.ts";
import { classroom } from "../../../shared/cluster/testing/classroom.ts";
import { LEAST_DEVICES, lessonProgramme, LESSONS } from "./lessons.ts";

const CLASS_SIZES = [...range(38).map((extra) => LEAST_DEVICES + extra), 64, 100];

test.for(LESSONS)("$title: seats any class, and its code has a fast holder for every shard", (lesson) => {
  for (const size of CLASS_SIZES) {
    for (const { job } of lessonProgramme(lesson, size).turns) {
      const { design } = planCode(job);
      expect(design.seats).toBe(size);
      if (design.shardsOf[0].length === 1) continue;
      const isFast = (seat: number) => inducedHandicap(job, seat).slowdown === 1;
      expect(design.holdersOf.every((holders) => holders.some(isFast))).toBe(true);
    }
  }
});

test.for([3, 31])("with %i devices, coding beats waiting, and swapped runs give the opposite", async (size) => {
  const [lesson] = LESSONS;
  const reports = [];
  for (const { job } of lessonProgramme(lesson, size).turns) {
    reports.push((await classroom({ ...job, rounds: 10 }).train()).report);
  }
  expect(lesson.conclude(reports)).toMatch(/Coding was [\d.]+ times as fast as waiting/);
  expect(lesson.conclude(reports.toReversed())).toMatch(/Coding was slower than waiting/);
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

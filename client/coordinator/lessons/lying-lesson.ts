import { counted, percent } from "../../../shared/wording.ts";
import type { Lesson } from "./lessons.ts";
import { sizeLying } from "./sizing.ts";

export const LYING_LESSON: Lesson = {
  title: "Catch the devices that lie",
  text:
    "The data is sorted by digit, and some devices are made to train on wrong labels. First they are believed. " +
    "Then every answer is checked against the shard's other holders.",
  // Low-rank replies cannot be checked, so the model is a small one.
  settings: { partition: "by-label", model: "linear", precision: "int8" },
  size: sizeLying,
  turns: [
    {
      label: "Believe everyone",
      caption: "The liars' answers look like any other, but watch the accuracy on each digit.",
      settings: { scheme: "adaptive" },
    },
    {
      label: "Check",
      caption: "The same devices lie. They are named and set aside, and others cover for them.",
      settings: { scheme: "adaptive", verify: true },
    },
  ],
  axis: "rounds",
  showsClasses: true,
  conclude: ([believing, checking]) =>
    `Believing everyone ended at ${percent(believing.accuracy)}. The check caught ` +
    `${counted(checking.liars?.length ?? 0, "liar")}, and ended at ${percent(checking.accuracy)}.`,
};

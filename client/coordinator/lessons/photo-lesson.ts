import type { Report } from "../../../shared/cluster/report.ts";
import { InputError } from "../../../shared/input-error.ts";
import { sum } from "../../../shared/lists.ts";
import { counted, quoted } from "../../../shared/wording.ts";
import { listed } from "../race/wording.ts";
import type { Lesson } from "./lessons.ts";

const CLASSES = { least: 2, most: 12 };
const LONGEST_NAME = 30;

export const PHOTO_LESSON: Lesson = {
  title: "Teach it to see, with the class's own photos",
  text:
    "You name a few things, and everyone photographs them. Each phone keeps its photos, and the class trains one " +
    "model on what MobileNet sees in them. Then anyone can try it.",
  // Three minutes or more from the first photo. A head with no hidden layer learns from a few dozen.
  settings: {
    shards: "devices",
    data: "photos",
    features: "mobilenet",
    model: "linear",
    optimizer: "adam",
    lr: 0.005,
    pace: 500,
    rounds: 360,
  },
  turns: [
    {
      label: "Our own photos",
      caption: "Press a class on your phone, and photograph an example. Vary the background. Then try a new photo.",
      settings: { scheme: "adaptive" },
    },
  ],
  axis: "seconds",
  conclude: ([report]) => describePhotos(report),
};

/** @throws InputError unless the text names a few different classes, with commas between them. */
export function readClassNames(text: string): string[] {
  const names = text
    .normalize()
    .split(/[,;\n，、،]/)
    .map((name) => name.replace(/\s+/g, " ").trim())
    .filter(Boolean);
  if (names.length < CLASSES.least || names.length > CLASSES.most) {
    throw new InputError(`Name from ${CLASSES.least} to ${CLASSES.most} things, with commas between them.`);
  }
  const keys = names.map((name) => name.toLowerCase());
  const repeated = names.find((_, at) => keys.indexOf(keys[at]) < at);
  if (repeated) throw new InputError(`${quoted(repeated)} is named twice.`);
  // A phone files each photo in a folder with its class's name.
  const unfit = names.find((name) => name.length > LONGEST_NAME || /^\.|[/\\]/.test(name));
  if (unfit) throw new InputError(`${quoted(unfit)} has a slash, a dot in front, or over ${LONGEST_NAME} letters.`);
  return names;
}

function describePhotos({ brought = [] }: Report): string {
  const counts = new Map<string, number>();
  for (const [name, rows] of brought.flatMap(({ classes }) => Object.entries(classes))) {
    counts.set(name, (counts.get(name) ?? 0) + rows);
  }
  const shares = [...counts].map(([name, rows]) => `${rows} of ${name}`);
  return (
    `The model learned from ${counted(sum(counts.values()), "photo")} on ${counted(brought.length, "device")}` +
    `${shares.length > 0 ? `: ${listed(shares)}` : ""}. No photo left its device, so there is no test set here. ` +
    "Judge it by trying new photos."
  );
}

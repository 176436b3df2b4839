import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { fromBitmap } from "../../shared/data/images/png.ts";
import { range } from "../../shared/lists.ts";
import { randomIndex, seededRandom } from "../../shared/random.ts";
import { readData } from "../../training/data.ts";
import { loadExtractor } from "../../training/features.ts";
import type { Effort } from "../effort.ts";
import { megabytes, printTable, target, times } from "../markdown.ts";
import type { SectionOptions } from "../options.ts";

const FACTOR = 10;
const MOST_GROWTH = 12;
const SELF = fileURLToPath(import.meta.url);

/** Reading ten times as much. A round costs the same on any number of rows, so training is left out. */
export function benchGrowth({ mobilenet, quick }: Effort & SectionOptions): void {
  const cases = [
    { name: "Messages", count: 5000, write: writeMessages },
    { name: "Photos", count: 300, write: writePhotos },
    ...(mobilenet ? [{ name: "Photos, with MobileNet", count: 40, write: writePhotos, features: mobilenet }] : []),
  ];
  const rows = cases.map(({ name, count, write, features = "" }) => {
    const sizes = [1, FACTOR].map((factor) => factor * (quick ? 20 : count));
    const [few, many] = sizes.map((size) => {
      const folder = mkdtempSync(join(tmpdir(), "tabgrad-"));
      try {
        write(folder, size);
        // A process remembers only its highest use of memory, so each size needs its own.
        return JSON.parse(
          execFileSync(process.execPath, [...process.execArgv, SELF, folder, features], { encoding: "utf8" }),
        ) as Awaited<ReturnType<typeof measure>>;
      } finally {
        rmSync(folder, { recursive: true });
      }
    });
    const [time, memory] = [many.ms / few.ms, many.bytes / few.bytes];
    return {
      ...{ Data: name, Counts: sizes.join(", ") },
      Seconds: `${(few.ms / 1000).toFixed(1)}, ${(many.ms / 1000).toFixed(1)}: ${times(time)}`,
      "Peak memory, MB": `${megabytes(few.bytes)}, ${megabytes(many.bytes)}: ${times(memory)}`,
      ...target(`both at most ${MOST_GROWTH}×`, Math.max(time, memory) <= MOST_GROWTH),
    };
  });
  printTable("Reading ten times as much", rows, "Memory is what the reading adds to the process.");
}

async function measure(folder: string, features: string) {
  const [before, began] = [process.memoryUsage.rss(), performance.now()];
  await readData(folder, { extractor: features ? await loadExtractor(features) : undefined });
  return { ms: performance.now() - began, bytes: 1024 * process.resourceUsage().maxRSS - before };
}

function writeMessages(folder: string, count: number): void {
  const random = seededRandom("messages");
  const message = () =>
    range(20)
      .map(() => `w${randomIndex(random, 1 + randomIndex(random, 2000))}`)
      .join(" ");
  writeFileSync(
    join(folder, "messages.csv"),
    ["text,label", ...range(count).map((row) => `${message()},${"ab"[row % 2]}`)].join("\n"),
  );
}

function writePhotos(folder: string, count: number): void {
  const random = seededRandom("photos");
  for (const photo of range(count)) {
    const pixels = new Uint8Array(64 * 48 * 3).map(() => 256 * random());
    mkdirSync(join(folder, "ab"[photo % 2]), { recursive: true });
    writeFileSync(join(folder, "ab"[photo % 2], `${photo}.png`), fromBitmap({ width: 64, height: 48, pixels }));
  }
}

if (process.argv[1] === SELF) console.log(JSON.stringify(await measure(process.argv[2], process.argv[3])));

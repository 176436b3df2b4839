import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { applyToImages } from "../../shared/data/images/extraction.ts";
import { readDataset } from "../../shared/data/read.ts";
import { mean, median } from "../../shared/lists.ts";
import { loadExtractor } from "../../training/features.ts";
import { type Effort, QUICK_ROUNDS, seeds } from "../effort.ts";
import { percent, printTable, target, times } from "../markdown.ts";
import type { SectionOptions } from "../options.ts";
import { runSimulated } from "../simulated.ts";
import { cifarFiles } from "./cifar.ts";

const TURNS = { warm: 2, timed: 9, images: 8 };
const MOST_SLOWDOWN = 1.2;

/** Accuracy on CIFAR-10 with no flags, and on MobileNet's features. */
export async function benchPhotos({ cifar, mobilenet, quick, repeats }: Effort & SectionOptions): Promise<void> {
  if (!cifar || !mobilenet) return console.log("The section photos is skipped: it needs --cifar and --mobilenet.\n");
  const cases = [
    { name: "No flags", photos: 5000, least: 0.37 },
    { name: "--features mobilenet", photos: 2500, least: 0.72, extractor: await loadExtractor(mobilenet) },
  ];
  const rows = [];
  for (const { name, photos, least, extractor } of cases) {
    const dataset = await readDataset(cifarFiles(cifar, quick ? 100 : photos), { name, extractor });
    const scores = [];
    for (const seed of seeds(repeats)) {
      scores.push((await runSimulated({ seed, ...(quick && { rounds: QUICK_ROUNDS }) }, dataset)).accuracy);
    }
    const figures = { Accuracy: percent(mean(scores)), "Worst seed": percent(Math.min(...scores)) };
    rows.push({ Run: name, Photos: photos, ...figures, ...target(percent(least, 0), mean(scores) >= least) });
  }
  printTable("CIFAR-10 in class folders, simulated", rows, `Means over ${repeats} seed(s).`);
}

/** From a PNG file to its features, beside a bare loop, turn and turn about. */
export async function benchExtraction({ cifar, mobilenet }: SectionOptions): Promise<void> {
  if (!cifar || !mobilenet)
    return console.log("The section extraction is skipped: it needs --cifar and --mobilenet.\n");
  const [files, extractor] = [cifarFiles(cifar, TURNS.images), await loadExtractor(mobilenet)];
  const stock = fork(new URL("stock-extraction.ts", import.meta.url), [join(mobilenet, "model.json")], {
    execArgv: ["--import", "tsx"],
  });
  try {
    await once(stock, "message");
    const turns: number[][] = [];
    for (let turn = 0; turn < TURNS.warm + TURNS.timed; turn++) {
      stock.send(files.length);
      const [bare] = (await once(stock, "message")) as number[];
      const began = performance.now();
      await applyToImages(files, extractor);
      turns.push([bare, (performance.now() - began) / files.length]);
    }
    const [bare, ours] = [0, 1].map((side) => median(turns.slice(TURNS.warm).map((turn) => turn[side])));
    const row = { "Bare loop, ms": bare.toFixed(1), "tabgrad, ms": ours.toFixed(1), Ratio: times(ours / bare) };
    printTable(
      "Extraction, for one image",
      [{ ...row, ...target(`at most ${MOST_SLOWDOWN}×`, ours <= MOST_SLOWDOWN * bare) }],
      "Only tabgrad's time includes decoding and resizing.",
    );
  } finally {
    stock.kill();
  }
}

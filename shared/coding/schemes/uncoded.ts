import type { Code, CodeOptions, Scheme } from "../code.ts";
import { assignmentMatrix } from "../designs/design.ts";
import { buildDesign } from "../designs/index.ts";
import { blockCount } from "./blocks.ts";

export const waitAll: Scheme = {
  summary: "No coding: one shard each, and every round waits for the slowest worker.",
  build: (options) => ({ ...uncoded(options), waitsForAll: true, rescaling: "none" }),
};

export const drop: Scheme = {
  summary: "No coding: one shard each, and a late worker's shard is left out of the round.",
  build: (options) => ({ ...uncoded(options), waitsForAll: false, rescaling: "coverage" }),
};

/** B = I. The options decide only the number of seats, so changing the scheme alone compares like with like. */
function uncoded(options: CodeOptions): Omit<Code, "scheme" | "waitsForAll" | "rescaling"> {
  const { seats } = buildDesign({ design: options.design, workers: options.workers }, designBlocks(options));
  const design = buildDesign({ design: `circulant:${seats},1` }, 1);
  return { design, m: 1, encoding: () => assignmentMatrix(design), redraws: false, tolerance: 0 };
}

/** A coset design has m seats for each shard. An uncoded run reports m = 1, so then `workers` says how many it had. */
function designBlocks(options: CodeOptions): number {
  const copies = Number(options.workers) / Number(/^coset:(\d+)/.exec(options.design ?? "")?.[1]);
  return options.m === 1 && Number.isInteger(copies) && copies > 0 ? copies : blockCount(options);
}

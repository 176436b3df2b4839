import type { Task } from "../data/dataset.ts";
import { modelFiles } from "../learning/model-files.ts";
import { csv } from "../learning/output/csv.ts";
import { FILES } from "../learning/output/names.ts";
import { describePreprocessing } from "../learning/output/preprocessing.ts";
import { snippet } from "../learning/output/snippet.ts";
import { confusionTable } from "../learning/results/confusion.ts";
import { readTopology, withoutSoftmax } from "../learning/topology.ts";
import type { Architecture } from "../learning/trainer.ts";
import type { Report } from "./report.ts";

const ROUND_COLUMNS = ["round", "ms", "loss", "error", "bytesDown", "bytesUp", "bytesLate"] as const;

export interface Learned {
  readonly architecture: Architecture;
  readonly weights: Float32Array;
  readonly task: Task;
  readonly report: Report;
}

/** All that a run leaves behind, by file name, with the report last. Needs a started backend. */
export async function outputFiles({
  architecture,
  weights,
  task,
  report,
}: Learned): Promise<Record<string, Uint8Array>> {
  const topology = readTopology(architecture);
  const output = JSON.stringify(withoutSoftmax(topology)) === JSON.stringify(topology) ? "logits" : "probabilities";
  const texts = {
    [FILES.preprocessing]: json(describePreprocessing(task, output)),
    [FILES.snippet]: snippet(task),
    [FILES.rounds]: roundsCsv(report),
    [FILES.accuracy]: accuracyCsv(report, task),
    [FILES.confusion]: confusionCsv(report),
    [FILES.report]: json(report),
  };
  const encoded = Object.entries(texts).map(([name, text]) => [name, new TextEncoder().encode(text)] as const);
  return { ...(await modelFiles(architecture, weights)), ...Object.fromEntries(encoded) };
}

function json(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

function roundsCsv({ rounds, evaluations }: Report): string {
  const accuracies = new Map(evaluations.map(({ round, accuracy }) => [round, accuracy]));
  return csv([
    [...ROUND_COLUMNS, "responders", "late", "accuracy", "codecError"],
    ...rounds.map((record) => [
      ...ROUND_COLUMNS.map((column) => record[column]),
      record.responders.join(" "),
      record.late.join(" "),
      accuracies.get(record.round),
      record.codecError,
    ]),
  ]);
}

function accuracyCsv({ evaluations }: Report, { classes }: Task): string {
  return csv([
    ["round", "seconds", "accuracy", "loss", ...classes],
    ...evaluations.map(({ round, seconds, accuracy, loss, perClass }) => [round, seconds, accuracy, loss, ...perClass]),
  ]);
}

/** It is written even with no rows, so that an earlier run's does not stay in the folder. */
function confusionCsv({ confusion }: Report): string {
  const { columns, rows } = confusion ? confusionTable(confusion) : { columns: [], rows: [] };
  return csv([["true class", ...columns], ...rows.map((counts, at) => [columns[at], ...counts])]);
}

import type { Task } from "../data/dataset.ts";
import { joinModels } from "../learning/features/freeze.ts";
import { modelFiles } from "../learning/model-files.ts";
import { csv } from "../learning/output/csv.ts";
import { FILES } from "../learning/output/names.ts";
import { describePreprocessing, type OutputKind } from "../learning/output/preprocessing.ts";
import { snippet } from "../learning/output/snippet.ts";
import { confusionTable } from "../learning/results/confusion.ts";
import { readTopology, withoutSoftmax } from "../learning/topology.ts";
import type { Architecture } from "../learning/trainer.ts";
import type { Report } from "./report.ts";

const ROUND_COLUMNS = ["round", "ms", "loss", "error", "bytesDown", "bytesUp", "bytesLate"] as const;
const REGRESSION_COLUMNS = ["r2", "rmse", "mae"] as const;

export interface Learned {
  readonly architecture: Architecture;
  readonly weights: Float32Array;
  readonly task: Task;
  readonly report: Report;
  /** The exported model begins with it. */
  readonly extractor?: Architecture;
}

/** All that a run leaves behind, by file name, with the report last. Needs a started backend. */
export async function outputFiles({
  architecture,
  weights,
  task,
  report,
  extractor,
}: Learned): Promise<Record<string, Uint8Array>> {
  const texts = {
    [FILES.preprocessing]: json(describePreprocessing(task, outputKindOf(architecture, task))),
    [FILES.snippet]: snippet(task),
    [FILES.rounds]: roundsCsv(report),
    [FILES.accuracy]: accuracyCsv(report, task),
    [FILES.confusion]: confusionCsv(report),
    [FILES.report]: json(report),
  };
  const encoded = Object.entries(texts).map(([name, text]) => [name, new TextEncoder().encode(text)] as const);
  return {
    ...(await modelFiles(extractor ? joinModels(extractor, architecture) : architecture, weights)),
    ...Object.fromEntries(encoded),
  };
}

function outputKindOf(architecture: Architecture, { target }: Task): OutputKind {
  if (target) return "value";
  const { frozen, ...topology } = readTopology(architecture);
  return JSON.stringify(withoutSoftmax(topology)) === JSON.stringify(topology) ? "logits" : "probabilities";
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

function accuracyCsv({ evaluations }: Report, { classes, target }: Task): string {
  return csv([
    ["round", "seconds", "accuracy", "loss", ...(target ? REGRESSION_COLUMNS : classes)],
    ...evaluations.map(({ round, seconds, accuracy, loss, perClass, regression }) => [
      ...[round, seconds, accuracy, loss],
      ...(regression ? REGRESSION_COLUMNS.map((column) => regression[column]) : perClass),
    ]),
  ]);
}

/** It is written even with no rows, so that an earlier run's does not stay in the folder. */
function confusionCsv({ confusion }: Report): string {
  const { columns, rows } = confusion ? confusionTable(confusion) : { columns: [], rows: [] };
  return csv([["true class", ...columns], ...rows.map((counts, at) => [columns[at], ...counts])]);
}

// The public interface of `tabgrad/training`. docs/training.md describes every name here, and each is a promise to keep.

export type { ClusterEvent } from "../shared/cluster/events.ts";
export type { Report } from "../shared/cluster/report.ts";
export type { CustomCode } from "../shared/coding/schemes/custom.ts";
export type { JobSettings, TrainingOptions } from "./options.ts";
export { TrainingError, type TrainingResult } from "./result.ts";
export { train } from "./train.ts";

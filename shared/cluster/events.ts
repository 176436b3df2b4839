import type { SettledJob } from "../job.ts";
import type { Task } from "../data/dataset.ts";
import type { Backend } from "../learning/trainer.ts";
import type { LinkKind } from "../link/link.ts";
import type { Handicap, LoadingProgress } from "../wire/messages.ts";
import type { Ending, EvaluationRecord, RoundRecord } from "./report.ts";

// All that a coordinator tells the outside. Pages and the terminal render this one stream.

export interface DeviceView {
  readonly id: number;
  readonly name: string;
  readonly link: LinkKind;
  readonly state: "idle" | "loading" | "ready" | "silent" | "aside" | "gone";
  /** The rows that it offers for the published task, and how many peers may hold them. */
  readonly brings: { rows: number; copies: number } | null;
  /** Why it is set aside. */
  readonly fault: string | null;
  readonly seat: number | null;
  readonly backend: Backend | null;
  /** Milliseconds for a gradient of a standard model. */
  readonly shardMs: number | null;
  /** The fraction of its shards that has been sent. */
  readonly loaded: number;
  /** Induced by hand or by the job's `straggle`. */
  readonly handicap: Handicap;
}

/** Shards and their holders can change during a run. */
export interface ShardView {
  /** Its rows in each class. */
  readonly classes: number[];
  /** The seats that hold it or are being dealt it, whether or not they are in touch. */
  readonly seats: number[];
  /** The name of the device that brought it. A seat that brings nothing has a shard with no classes and no seats. */
  readonly owner?: string;
}

export interface PlanView {
  readonly job: SettledJob;
  readonly task: Task;
  readonly design: string;
  readonly parameters: number;
}

/** One seat's part in a round. Times are milliseconds since the round began. */
export interface SeatTrace {
  readonly seat: number;
  readonly queue: readonly number[];
  /** When the weights were sent, and when it confirmed them. */
  readonly invitedAt: number;
  startedAt: number | null;
  readonly finished: { shard: number; at: number; ms: number }[];
  /** When it was first asked for a vector. A fixed code asks with the weights. */
  askedAt: number | null;
  /** When its last vector arrived. */
  answeredAt: number | null;
}

export interface RoundTrace {
  readonly seats: SeatTrace[];
  /** From 0 for a shard recovered exactly, to m for one that is lost. */
  readonly shardErrors: number[];
  readonly deadline: number | null;
}

/** Who may enter, by their secret tokens. A coordinator that starts again is handed the last of these. */
export interface Door {
  /** While it is, only members are let in. */
  readonly locked: boolean;
  readonly members: readonly string[];
  readonly removed: readonly string[];
}

export type Phase = "gathering" | "loading" | "training" | "waiting" | "paused";

export type ClusterEvent =
  | { type: "devices"; devices: DeviceView[] }
  | { type: "door"; door: Door }
  | { type: "plan"; plan: PlanView }
  /** Follows the plan of a run that goes on from a checkpoint. */
  | { type: "resumed"; rounds: readonly RoundRecord[]; evaluations: readonly EvaluationRecord[] }
  | { type: "shards"; shards: ShardView[] }
  | { type: "phase"; phase: Phase; detail: string; progress?: LoadingProgress }
  | { type: "round"; record: RoundRecord; trace: RoundTrace; seconds: number }
  /** Sent now and then about a round that is taking long. */
  | { type: "underway"; round: number; elapsed: number; seats: SeatTrace[] }
  | { type: "late"; round: number; seat: number }
  | { type: "evaluation"; record: EvaluationRecord }
  | { type: "notice"; message: string }
  | { type: "ended"; ending: Ending };

export type Emit = (event: ClusterEvent) => void;

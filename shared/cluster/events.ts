import type { Task } from "../data/dataset.ts";
import type { DeviceId, SeatId, ShardId } from "../ids.ts";
import type { Lie, SettledJob } from "../job.ts";
import type { FitPoint } from "../learning/results/findings.ts";
import type { Backend } from "../learning/trainer.ts";
import type { LinkKind } from "../link/link.ts";
import type { LoadingProgress, Message } from "./protocol.ts";
import type { EvaluationRecord, PrivacyRecord, Report, RoundRecord } from "./report.ts";
import type { Straggling } from "./straggling.ts";

// All that a coordinator tells the outside. Pages, the terminal and the report render this one stream.
// It carries no secrets, so it can be logged or shown to anyone.

export interface DeviceView {
  readonly id: DeviceId;
  readonly name: string;
  readonly link: LinkKind;
  readonly state: "idle" | "loading" | "ready" | "silent" | "aside" | "gone";
  /** The rows that it offers for the published task, and how many peers may hold them. */
  readonly brings: { rows: number; copies: number; withheld?: Message<"offer">["withheld"] } | null;
  /** Why it is set aside. */
  readonly setAside: string | null;
  readonly seat: SeatId | null;
  readonly backend: Backend | null;
  /** Milliseconds for a gradient of a standard model. */
  readonly shardMs: number | null;
  /** The fraction of its shards that has been sent. */
  readonly loaded: number;
  /** Asked for by the job, the lecturer or the device's own user. */
  readonly straggling: Straggling;
  /** How the job or the lecturer has asked it to lie. */
  readonly lie: Lie | null;
}

/** Shards and their holders can change during a run. */
export interface ShardView {
  /** Its rows in each class. There is one count in a regression, or if its owner tells no more. */
  readonly classes: number[];
  /** The seats that hold it or are being dealt it, whether or not they are in touch. */
  readonly seats: SeatId[];
  /** The name of the device that brought it. A seat that brings nothing has a shard with no classes and no seats. */
  readonly owner?: string;
}

export interface PlanView {
  readonly job: SettledJob;
  readonly task: Task;
  readonly design: string;
  readonly parameters: number;
  /** With none, no accuracy is measured. */
  readonly testRows: number;
}

/** One seat's part in a round. Times are milliseconds since the round began. */
export interface SeatTrace {
  readonly seat: SeatId;
  readonly queue: readonly ShardId[];
  /** When the weights were sent, and when it confirmed them. */
  readonly invitedAt: number;
  readonly startedAt: number | null;
  readonly finished: readonly { shard: ShardId; at: number; ms: number }[];
  /** When it was first asked for a vector. A fixed code asks with the weights. */
  readonly askedAt: number | null;
  /** When its last vector arrived. */
  readonly answeredAt: number | null;
}

export interface RoundTrace {
  readonly seats: readonly SeatTrace[];
  /** From 0 for a shard recovered exactly, to m for one that is lost. */
  readonly shardErrors: number[];
  readonly deadline: number | null;
}

export interface RunSummary extends Pick<
  Report,
  "ending" | "accuracy" | "regression" | "confusion" | "seconds" | "setupSeconds" | "workers" | "brought"
> {
  /** The round whose weights the run ended on. Any later ones, past the target or on the way to diverging, do not count. */
  readonly round: number;
  /** A regression's answers for some test rows. */
  readonly fit?: FitPoint[];
  /** The learning rate, if it was chosen only once the devices had brought their rows. */
  readonly rate?: number;
}

export type Phase = "gathering" | "loading" | "training" | "waiting" | "paused";

export type ClusterEvent =
  /** Where workers join. It is sent again if the address changes. */
  | { type: "room"; joinUrl: string }
  /** Something doubtful in the data, the result or the output folder. */
  | { type: "warning"; message: string }
  /** The model and the report have been written to this folder. */
  | { type: "saved"; folder: string }
  | { type: "devices"; devices: DeviceView[] }
  | { type: "plan"; plan: PlanView }
  /** Follows the plan of a run that goes on from a checkpoint. */
  | { type: "resumed"; rounds: readonly RoundRecord[]; evaluations: readonly EvaluationRecord[] }
  | { type: "shards"; shards: ShardView[] }
  | { type: "phase"; phase: Phase; detail: string; progress?: LoadingProgress }
  | { type: "round"; record: RoundRecord; trace: RoundTrace; seconds: number }
  /** Sent now and then about a round that is taking long. */
  | { type: "underway"; round: number; elapsed: number; seats: SeatTrace[] }
  /** A vector came after its round had closed. */
  | { type: "late"; round: number; seat: SeatId; bytes: number }
  | { type: "evaluation"; record: EvaluationRecord }
  /** `--verify` has caught a worker, which is then set aside. */
  | { type: "liar"; round: number; seat: SeatId; name: string }
  /** What has been spent so far. */
  | { type: "privacy"; record: PrivacyRecord }
  | { type: "notice"; message: string }
  | ({ type: "ended" } & RunSummary);

export type Emit = (event: ClusterEvent) => void;

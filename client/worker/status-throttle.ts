import type { WorkerStatus } from "../../shared/cluster/worker/status.ts";
import type { Rows } from "../../shared/data/dataset.ts";
import type { Cancel, Clock } from "../../shared/link/clock.ts";
import { type Sample, sampleOf } from "./sample.ts";

/** Counters and progress reach the page at most this often. */
const THROTTLE_MS = 1000;
/** A change to one of these is sent at once. */
const URGENT_FIELDS = [
  "state",
  "name",
  "backend",
  "straggling",
  "lie",
  "slowedSelf",
  "setAside",
  "invited",
  "paused",
  "link",
  "task",
  "own",
] as const;

export interface StatusUpdate {
  readonly status: WorkerStatus;
  /** Only when it has changed. */
  readonly sample?: Sample;
}

/** Limits how often a worker's status is sent to its page, and sends none while the page is hidden. */
export class StatusThrottle {
  private latest?: WorkerStatus;
  private visible = false;
  private cancel?: Cancel;
  /** What the last sample was taken from: the task, then each shard. */
  private sampled: readonly unknown[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly held: () => Rows[],
    private readonly onUpdate: (update: StatusUpdate) => unknown,
  ) {}

  note(status: WorkerStatus): void {
    const before = this.latest;
    this.latest = status;
    if (!this.visible) return;
    if (URGENT_FIELDS.some((key) => status[key] !== before?.[key])) this.flush();
    else this.cancel ??= this.clock.after(THROTTLE_MS, () => this.flush());
  }

  setVisible(visible: boolean): void {
    this.visible = visible;
    this.flush();
  }

  private flush(): void {
    this.cancel?.();
    this.cancel = undefined;
    if (this.visible && this.latest) this.onUpdate({ status: this.latest, ...this.resample(this.latest) });
  }

  private resample({ state, task, invited }: WorkerStatus): { sample?: Sample } {
    // What it holds then may be other people's rows, which must not be shown.
    if (invited) {
      this.sampled = [];
      return { sample: undefined };
    }
    const shards = this.held().filter(({ labels }) => labels.length > 0);
    // While it loads, the shards may still be those of an earlier task.
    if (state === "loading" || !task || shards.length === 0) return {};
    const [before, sources] = [this.sampled, [task, ...shards]];
    if (sources.length === before.length && sources.every((source, at) => source === before[at])) return {};
    this.sampled = sources;
    return { sample: sampleOf(shards, task) };
  }
}

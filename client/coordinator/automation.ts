import type { ClusterEvent } from "../../shared/cluster/events.ts";
import type { Report } from "../../shared/cluster/report.ts";
import type { Job } from "../../shared/job.ts";

/** What the headless coordinator page offers, as `window.tabgrad`, to the program that drives it. */
export interface Automation {
  /** The secret of an earlier room opens that room again. */
  open(secret?: string): Promise<{ code: string; joinUrl: string; secret: string }>;
  /** `files` are the model's, in base64. Own data, an own model and a checkpoint are first put in the page's inputs. */
  train(job: Job, saves?: boolean): Promise<{ report: Report; files: Record<string, string> }>;
  stop(): Promise<void>;
}

declare global {
  interface Window {
    tabgrad: Automation;
    /** The driver defines it before the page loads. */
    tabgradEvents(events: ClusterEvent[]): unknown;
    /** Likewise, if a run `saves`. It takes each checkpoint, in base64. */
    tabgradSave(checkpoint: string): Promise<void>;
  }
}

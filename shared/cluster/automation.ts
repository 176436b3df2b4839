import type { Job } from "../job.ts";
import type { ClusterEvent } from "./events.ts";
import type { Report } from "./report.ts";

/** What the headless coordinator page offers, as `window.tabgrad`, to the program that drives it. */
export interface Automation {
  open(): Promise<{ code: string; joinUrl: string }>;
  /** `files` are the model's, in base64. Data other than MNIST is first put, packed, in the page's `#dataset` input. */
  train(job: Job): Promise<{ report: Report; files: Record<string, string> }>;
  stop(): Promise<void>;
}

declare global {
  interface Window {
    tabgrad: Automation;
    /** The driver defines it before the page loads. */
    tabgradEvents(events: ClusterEvent[]): unknown;
  }
}

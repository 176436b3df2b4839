import { expose } from "comlink";
import { sweep, type SweepRow } from "../../shared/coding/analysis/sweep.ts";
import { buildCode } from "../../shared/coding/schemes/index.ts";
import type { CodeSettings } from "../../shared/job.ts";
import { range } from "../../shared/lists.ts";

const api = {
  /** Err at every number of stragglers, from none to all. */
  trace(settings: CodeSettings, trials: number): SweepRow[] {
    const code = buildCode(settings);
    return sweep(code, { stragglers: range(code.design.seats + 1), trials, seed: settings.seed });
  },
};

export type CurveThread = typeof api;

expose(api);

import { type TabOptions, type Tabs, trainInTabs } from "../../cli/tabs.ts";
import { parseJob } from "../../shared/job.ts";
import { fewDigits } from "./digits.ts";
import { Watch } from "./watch.ts";

interface Stage extends Tabs {
  readonly watch: Watch;
}

/** Trains in real tabs for as long as the script takes, then stops the run. */
export async function whileTraining(
  settings: object,
  script: (stage: Stage) => Promise<void>,
  options: TabOptions = {},
) {
  const watch = new Watch();
  const stop = new AbortController();
  return trainInTabs(parseJob({ rounds: 1_000_000, backend: "wasm", ...settings }), {
    dataset: await fewDigits(),
    ...options,
    signal: stop.signal,
    onEvent: watch.onEvent,
    async onTabs(tabs) {
      await script({ ...tabs, watch });
      stop.abort();
    },
  });
}

import { useMemo } from "preact/hooks";
import { Board, type BoardProps } from "./board.tsx";
import "./live-view.css";
import { FRAME_MS } from "./replay.ts";
import { LiveCharts } from "./live-charts.tsx";
import { useSampled } from "./use-sampled.ts";

const RESULTS_MS = 1000;

/** A run as it happens. It draws at its own slow pace, since the workers may share this processor. */
export function LiveView(props: BoardProps) {
  const run = useSampled(props.run, FRAME_MS);
  const devices = useSampled(props.devices, FRAME_MS);
  const sampled = useSampled(props.run, RESULTS_MS);
  const results = props.run.ending ? props.run : sampled;
  return (
    <div class="live">
      {useMemo(
        () => (
          <Board run={run} devices={devices} actions={props.actions} />
        ),
        [run, devices],
      )}
      {useMemo(
        () => (
          <LiveCharts run={results} />
        ),
        [results],
      )}
    </div>
  );
}

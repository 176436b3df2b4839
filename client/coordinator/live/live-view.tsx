import { useCallback, useMemo, useRef } from "preact/hooks";
import { Board, type BoardProps } from "./board.tsx";
import type { Induce } from "./device-menu.tsx";
import "./live-view.css";
import { FRAME_MS } from "./replay.ts";
import { Results } from "./results.tsx";
import { useSampled } from "./use-sampled.ts";

const RESULTS_MS = 1000;

/** A run as it happens. It draws at its own slow pace, since the workers may share this processor. */
export function LiveView(props: BoardProps) {
  const latest = useRef(props);
  latest.current = props;
  const onInduce = useCallback<Induce>((id, handicap) => latest.current.onInduce(id, handicap), []);
  const run = useSampled(props.run, FRAME_MS);
  const devices = useSampled(props.devices, FRAME_MS);
  const results = useSampled(props.run, RESULTS_MS);
  return (
    <div class="live">
      {useMemo(
        () => (
          <Board run={run} devices={devices} onInduce={onInduce} />
        ),
        [run, devices],
      )}
      {useMemo(
        () => (
          <Results run={results} />
        ),
        [results],
      )}
    </div>
  );
}

import { useMemo, useState } from "preact/hooks";
import type { DeviceView } from "../../../shared/cluster/events.ts";
import { nonEmptyShardIds, type RunView, seatIds } from "../view.ts";
import "./board.css";
import { ownersWith } from "./copy-safety.ts";
import type { DeviceActions } from "./device-menu.tsx";
import { HistoryPane } from "./history-pane.tsx";
import "./marks.css";
import { FRAME_MS, nextSnapshot, type RoundSnapshot } from "./replay.ts";
import { SafeguardNotes } from "./safeguard-notes.tsx";
import { ShardsPane } from "./shards-pane.tsx";
import { TimelinePane } from "./timeline-pane.tsx";
import { Toggle } from "./toggle.tsx";
import { useSampled, useInterval } from "./use-sampled.ts";
import { describeRound, duration } from "./words.ts";
import { UnseatedDevices, WorkersPane } from "./workers-pane.tsx";

const HISTORY_MS = 1000;
/** With more seats than this, a lane has room for only one line of text. */
const MOST_ROOMY_SEATS = 12;
/** A narrow screen shows one of these at a time. */
const PANES = ["Shards", "Timeline", "Replies"] as const;
const KEYS = {
  "held compute": "holds",
  "done download": "download",
  "done compute": "compute",
  "done upload": "upload",
  "unfinished compute": "unfinished",
  unused: "not used",
  "held compute added": "added later",
  "reply-answered": "answered",
  "reply-late": "late",
  "reply-absent": "no reply",
  "reply-idle": "idle",
};

const LEGEND = (
  <ul class="board-legend">
    {Object.entries(KEYS).map(([look, text]) => (
      <li>
        <i class={look} /> {text}
      </li>
    ))}
  </ul>
);

export interface BoardProps {
  readonly run: RunView;
  readonly devices: readonly DeviceView[];
  readonly actions: DeviceActions;
}

function useSnapshot(run: RunView): RoundSnapshot | undefined {
  const [snapshot, setSnapshot] = useState<RoundSnapshot>();
  useInterval(FRAME_MS, () =>
    setSnapshot(nextSnapshot(snapshot, run, matchMedia("(prefers-reduced-motion: reduce)").matches)),
  );
  return snapshot?.plan === run.plan ? snapshot : undefined;
}

function Caption({ snapshot: { closedRound }, run: { ending, latest } }: { snapshot: RoundSnapshot; run: RunView }) {
  if (!closedRound) return <small>as it happens</small>;
  if (!ending || closedRound !== latest) return <small>replayed slowly</small>;
  return (
    <small>
      the last, at <time dateTime={`PT${closedRound.seconds.toFixed(3)}S`}>{duration(1000 * closedRound.seconds)}</time>
    </small>
  );
}

function DataAtRisk({ run: { shards }, devices }: Omit<BoardProps, "actions">) {
  const [risked, lost] = [ownersWith("at risk", shards, devices), ownersWith("lost", shards, devices)];
  return (
    <>
      {risked && (
        <p>
          <b data-safety="at risk">! At risk,</b> as only one device in touch holds it: the data of {risked}.
        </p>
      )}
      {lost && (
        <p>
          <b data-safety="lost">✕ Lost,</b> as no device in touch holds it: the data of {lost}.
        </p>
      )}
    </>
  );
}

/** One round, with a lane for each seat. Each part is drawn again only when what it shows has changed. */
export function Board({ run, devices, actions }: BoardProps) {
  const { seats, shards, seated, ending } = run;
  const snapshot = useSnapshot(run);
  const sampled = useSampled(run, HISTORY_MS);
  const [pane, setPane] = useState<(typeof PANES)[number]>("Shards");
  const columns = useMemo(() => nonEmptyShardIds(run), [shards]);
  const seating = ending ? seated : devices;
  const workers = useMemo(
    () => <WorkersPane run={run} devices={devices} actions={actions} />,
    [seats, seated, ending, run.liars, devices, actions],
  );
  const round = useMemo(
    () => (
      <>
        <ShardsPane run={run} columns={columns} devices={seating} snapshot={snapshot} />
        <TimelinePane seats={seatIds(run)} snapshot={snapshot} />
      </>
    ),
    [seats, shards, seating, snapshot?.seats, snapshot?.now],
  );
  const history = useMemo(() => <HistoryPane run={{ ...sampled, seats }} />, [sampled, seats]);
  return (
    <section class="card board" aria-label="One round">
      <div class="board-heading">
        <h2>
          {snapshot ? `Round ${snapshot.round}` : "No round yet"}{" "}
          {snapshot && <Caption snapshot={snapshot} run={run} />}
        </h2>
        <p>{snapshot && describeRound(snapshot, seats)}</p>
      </div>
      <SafeguardNotes run={run} />
      <Toggle label="Show" choices={PANES} chosen={pane} onChoose={setPane} />
      <div
        class={`board-panes ${seats > MOST_ROOMY_SEATS ? "crowded" : "roomy"}`}
        data-pane={pane}
        style={{ "--seats": seats, "--shards": Math.max(1, columns.length) }}
      >
        {workers}
        {round}
        {history}
      </div>
      {LEGEND}
      <DataAtRisk run={run} devices={seating} />
      <UnseatedDevices run={run} devices={devices} />
    </section>
  );
}

import { useMemo, useState } from "preact/hooks";
import type { DeviceView } from "../../../shared/cluster/events.ts";
import { isEmptyShard, type RunView } from "../view.ts";
import "./board.css";
import { ownersWith } from "./custody.ts";
import type { DeviceActions } from "./device-menu.tsx";
import { HistoryPane } from "./history-pane.tsx";
import "./marks.css";
import { FRAME_MS, nextScene, type Scene } from "./replay.ts";
import { ShardsPane } from "./shards-pane.tsx";
import { TimelinePane } from "./timeline-pane.tsx";
import { Toggle } from "./toggle.tsx";
import { useSampled, useTicks } from "./use-sampled.ts";
import { describeRound, duration } from "./words.ts";
import { Sidelines, WorkersPane } from "./workers-pane.tsx";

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

function useScene(run: RunView): Scene | undefined {
  const [scene, setScene] = useState<Scene>();
  useTicks(FRAME_MS, () => setScene(nextScene(scene, run, matchMedia("(prefers-reduced-motion: reduce)").matches)));
  return scene?.plan === run.plan ? scene : undefined;
}

function Caption({ scene: { outcome }, run: { ending, latest } }: { scene: Scene; run: RunView }) {
  if (!outcome) return <small>as it happens</small>;
  if (!ending || outcome !== latest) return <small>replayed slowly</small>;
  return (
    <small>
      the last, at <time dateTime={`PT${outcome.seconds.toFixed(3)}S`}>{duration(1000 * outcome.seconds)}</time>
    </small>
  );
}

function Endangered({ run: { shards }, devices }: Omit<BoardProps, "actions">) {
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
  const scene = useScene(run);
  const sampled = useSampled(run, HISTORY_MS);
  const [pane, setPane] = useState<(typeof PANES)[number]>("Shards");
  const columns = useMemo(() => shards.flatMap((shard, id) => (isEmptyShard(shard) ? [] : id)), [shards]);
  const seating = ending ? seated : devices;
  const workers = useMemo(
    () => <WorkersPane run={run} devices={devices} actions={actions} />,
    [seats, seated, ending, devices, actions],
  );
  const round = useMemo(
    () => (
      <>
        <ShardsPane run={run} columns={columns} devices={seating} scene={scene} />
        <TimelinePane seats={seats} scene={scene} />
      </>
    ),
    [seats, shards, seating, scene?.seats, scene?.now],
  );
  const history = useMemo(() => <HistoryPane run={{ ...sampled, seats }} />, [sampled, seats]);
  return (
    <section class="card board" aria-label="One round">
      <div class="board-heading">
        <h2>
          {scene ? `Round ${scene.round}` : "No round yet"} {scene && <Caption scene={scene} run={run} />}
        </h2>
        <p>{scene && describeRound(scene, seats)}</p>
      </div>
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
      <Endangered run={run} devices={seating} />
      <Sidelines run={run} devices={devices} />
    </section>
  );
}

import { useEffect, useState } from "preact/hooks";
import { describeLoading } from "../../shared/cluster/loading-progress.ts";
import type { Straggling } from "../../shared/cluster/straggling.ts";
import type { WorkerStatus } from "../../shared/cluster/worker/status.ts";
import { Figures } from "../common/figures.tsx";
import { type Address, anotherRoomUrl } from "./address.ts";
import { RenameForm } from "./forms.tsx";
import type { WorkerSession, WorkerView } from "./session.ts";

/** After this long with no new round, the page says that nothing is wrong. */
const QUIET_MS = 3000;

const STATES = {
  joining: "Joining the room",
  retrying: "Not connected, and trying again",
  idle: "Ready, and waiting for a run",
  loading: "Loading its share of the data",
  waiting: "Ready, and waiting for the others to load",
  training: "Training",
  paused: "Paused by the coordinator",
  slowed: "Slowed down on purpose",
  lying: "Lying on purpose, as the coordinator asked",
  frozen: "Frozen by the coordinator",
  aside: "Set aside by the coordinator",
  left: "You have left",
  lost: "Not connected",
};

/** Who this device is, what it is doing, and what its owner can do about it. */
export function DeviceCard({ view, session }: { view: WorkerView; session: WorkerSession }) {
  const { place, code, name, status } = view;
  const [renaming, setRenaming] = useState(false);
  const state = stateOf(view);
  const problem = state === "aside" ? `Its answers are not used: ${status?.setAside}.` : view.problem;
  const slowed = status?.slowedSelf ?? false;
  const join = (address: Address) => void session.join(address.code, address.name);
  return (
    <section class="card">
      <header>
        <div>
          <h1>{status?.name || name || "This device"}</h1>
          <p class="faint">{[`Room ${code}`, status?.backend].filter(Boolean).join(" · ")}</p>
        </div>
        <button aria-expanded={renaming} onClick={() => setRenaming(!renaming)}>
          Rename
        </button>
      </header>
      {renaming && <RenameForm address={view} onJoin={join} onClose={() => setRenaming(false)} />}
      <p role="status" class={`state ${state}`}>
        {STATES[state]}
      </p>
      {problem && (
        <p role="alert" class="problem">
          {problem}
        </p>
      )}
      {place === "inside" && status?.link === "relay" && (
        <p class="faint">No direct link has opened yet, so it goes through the server's relay, which can be slower.</p>
      )}
      {place === "inside" && status && <WorkFigures status={status} />}
      {state === "training" && <QuietNote key={status?.round} />}
      <div class="actions">
        {place === "away" ? (
          <a href={anotherRoomUrl(name)}>Another room</a>
        ) : (
          <button
            disabled={place !== "inside" || (state === "frozen" && !slowed)}
            onClick={() => void session.engine.slowSelf(!slowed)}
          >
            {slowed ? "Back to full speed" : "Slow me down"}
          </button>
        )}
        {/* One button for both, so that it keeps the keyboard's focus. */}
        <button
          class={place === "away" ? "primary" : ""}
          onClick={() => (place === "away" ? join(view) : session.leave())}
        >
          {place === "away" ? "Join again" : "Leave"}
        </button>
      </div>
    </section>
  );
}

function WorkFigures({ status }: { status: WorkerStatus }) {
  const { state, shards, allShards, round, computed, invited, seat } = status;
  if (state === "loading" || status.classLoading) return <Loading status={status} />;
  if (state === "idle" && computed === 0) return <p class="faint">Keep this page open. It starts by itself.</p>;
  const figures = {
    "Shards held": invited ? shards.length : `${shards.length} of ${allShards}`,
    Gradients: computed.toLocaleString("en"),
    [state === "idle" ? "Last round" : "Round"]: round.toLocaleString("en"),
  };
  // A device's own shard has the number of its seat.
  const copies = invited && state === "training" ? shards.filter((shard) => Number(shard) !== seat).length : 0;
  return (
    <>
      <Figures figures={figures} />
      {copies > 0 && (
        <p class="faint">
          It holds {copies === 1 ? "a copy of another device's" : `copies of ${copies} other devices'`} data, which is
          not shown, and is deleted when the run ends.
        </p>
      )}
    </>
  );
}

/** Its wait begins again whenever its key changes. */
function QuietNote() {
  const [quiet, setQuiet] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setQuiet(true), QUIET_MS);
    return () => clearTimeout(timer);
  }, []);
  return quiet ? <p class="faint">No new round has needed it for a while. Keep this page open: one may.</p> : null;
}

function Loading({ status: { state, loaded, classLoading } }: { status: WorkerStatus }) {
  return (
    <>
      <progress aria-label="Data loaded" value={state === "loading" ? loaded : classLoading?.fraction} />
      {classLoading && <p class="faint">All devices together: {describeLoading(classLoading)}.</p>}
    </>
  );
}

function stateOf({ place, status, problem }: WorkerView): keyof typeof STATES {
  if (place === "away") return problem ? "lost" : "left";
  if (place !== "inside" || !status) return problem ? "retrying" : "joining";
  if (status.setAside) return "aside";
  if (status.straggling.frozen) return "frozen";
  if (status.state === "loading") return "loading";
  if (status.paused) return "paused";
  if (status.classLoading) return "waiting";
  if (status.lie) return "lying";
  return isSlowed(status.straggling) ? "slowed" : status.state;
}

function isSlowed({ slowdown, leastMs, absence }: Straggling): boolean {
  return slowdown > 1 || leastMs > 0 || absence > 0;
}

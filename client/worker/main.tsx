import { Figures } from "../common/figures.tsx";
import { mount } from "../common/mount.ts";
import { type Store, useStore } from "../common/store.ts";
import { joinAsWorker, type WorkerView } from "./session.ts";
import "./worker.css";

const STATES = { idle: "Waiting for the coordinator to start", loading: "Loading shards", training: "Training" };

function WorkerPage({ view }: { view: Store<WorkerView> }) {
  const { status, problem } = useStore(view);
  return (
    <main class="card">
      <h1>{status?.name || "tabgrad worker"}</h1>
      {problem ? (
        <p role="alert" class="problem">
          {problem}
        </p>
      ) : (
        <p role="status">{status ? STATES[status.state] : "Joining"}</p>
      )}
      {status?.state === "loading" && <progress aria-label="Shards loaded" value={status.loaded} />}
      {status?.state === "training" && (
        <Figures figures={{ Shards: status.shards.join(", "), Round: status.round, Backend: status.backend ?? "" }} />
      )}
    </main>
  );
}

mount(<WorkerPage view={joinAsWorker(location.pathname.split("/")[2] ?? "")} />);

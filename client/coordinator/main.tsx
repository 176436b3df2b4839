import { messageOf } from "../../shared/input-error.ts";
import { mount } from "../common/mount.ts";
import { useStore } from "../common/store.ts";
import { Controller, countPresent, createPageStore, receiveEvents } from "./controller.ts";
import "./coordinator.css";
import { Lobby } from "./lobby/lobby.tsx";
import { openSession, type Session } from "./session.ts";
import { Experiment } from "./settings/experiment.tsx";
import { Stage } from "./stage/stage.tsx";

function CoordinatorPage({ session, controller }: { session: Session; controller: Controller }) {
  const { screen, cluster, progress, data } = useStore(controller.store);
  const onStage = screen === "stage" && progress;
  return (
    <main class={onStage ? "stage" : "lobby"}>
      {onStage ? (
        <Stage session={session} controller={controller} cluster={cluster} progress={progress} />
      ) : (
        <Lobby session={session} controller={controller} devices={cluster.devices} progress={progress} />
      )}
      {/* Hidden rather than removed, so that it keeps the files that the user has loaded. */}
      <Experiment
        hidden={Boolean(onStage)}
        controller={controller}
        present={countPresent(cluster.devices)}
        dataName={data?.name}
      />
      <Notices notices={cluster.notices} onDismiss={() => controller.dismissNotices()} />
    </main>
  );
}

function Notices({ notices, onDismiss }: { notices: readonly string[]; onDismiss: () => void }) {
  return (
    <div class="notices" role="log" aria-label="Notices">
      {notices.length > 0 && (
        <div class="card">
          {notices.map((notice) => (
            <p>{notice}</p>
          ))}
          <button onClick={onDismiss}>Dismiss</button>
        </div>
      )}
    </div>
  );
}

const store = createPageStore();
openSession((events) => receiveEvents(store, events)).then(
  (session) => mount(<CoordinatorPage session={session} controller={new Controller(store, session.engine)} />),
  (error: unknown) =>
    mount(
      <p role="alert" class="problem">
        {messageOf(error)}
      </p>,
    ),
);

import { messageOf } from "../../shared/input-error.ts";
import { describeCrash } from "../common/browsers.ts";
import { mount } from "../common/mount.ts";
import { useStore } from "../common/store.ts";
import { Controller, countPresent, createPageStore, receiveEvents } from "./controller.ts";
import "./coordinator.css";
import { Lobby } from "./lobby/lobby.tsx";
import { Problem } from "./problem.tsx";
import { claimRoom } from "./recovery/claim.ts";
import { Checkpoints } from "./recovery/recovery.tsx";
import { Vault } from "./recovery/vault.ts";
import { openSession, type Session } from "./session.ts";
import { Experiment } from "./settings/experiment.tsx";
import { Stage } from "./stage/stage.tsx";

function CoordinatorPage({ session, controller }: { session: Session; controller: Controller }) {
  const page = useStore(controller.store);
  const { screen, cluster, progress, data, dataProblem } = page;
  const onStage = screen === "stage" && progress;
  return (
    <main class={onStage ? "stage" : "lobby"}>
      {onStage ? (
        <Stage session={session} controller={controller} page={page} progress={progress} />
      ) : (
        <Lobby session={session} controller={controller} page={page} />
      )}
      {/* Hidden rather than removed, so that it keeps the files that the user has loaded. */}
      <Experiment
        hidden={Boolean(onStage)}
        controller={controller}
        present={countPresent(cluster.devices)}
        data={data}
        dataProblem={dataProblem}
      />
      {!onStage && <Checkpoints session={session} controller={controller} page={page} />}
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

async function openPage(): Promise<void> {
  const store = createPageStore();
  const secret = await claimRoom();
  // Read before the room opens, so that a locked one is never open. The controller warns of a store that fails.
  const access = secret ? await new Vault(secret).loadAccess().catch(() => undefined) : undefined;
  store.patch({ access });
  const session = await openSession((events) => receiveEvents(store, events), secret, {
    access,
    onAccess: (changed) => store.patch({ access: changed }),
  });
  const controller = new Controller(store, session.engine, new Vault(session.secret));
  await controller.recover();
  mount(<CoordinatorPage session={session} controller={controller} />);
}

openPage().catch((error: unknown) => {
  const lacksFeature = error instanceof TypeError || error instanceof ReferenceError;
  mount(
    <main class="card start-problem">
      <Problem text={lacksFeature ? describeCrash(error.message) : messageOf(error)} />
    </main>,
  );
});

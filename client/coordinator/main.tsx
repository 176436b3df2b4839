import { messageOf } from "../../shared/input-error.ts";
import { describeCrash } from "../common/browsers.ts";
import { mount } from "../common/mount.ts";
import { useStore } from "../common/store.ts";
import { Controller } from "./controller.ts";
import { countPresent, createPageStore, receiveEvents } from "./page-state.ts";
import "./coordinator.css";
import { Lobby } from "./lobby/lobby.tsx";
import { Notices } from "./notices.tsx";
import { ProblemAlert } from "./problem-alert.tsx";
import { claimRoom } from "./recovery/claim.ts";
import { Checkpoints } from "./recovery/checkpoints.tsx";
import { RoomStorage } from "./recovery/room-storage.ts";
import { openSession, type Session } from "./session.ts";
import { ExperimentForm } from "./settings/experiment-form.tsx";
import { Stage } from "./stage/stage.tsx";

function CoordinatorPage({ session, controller }: { session: Session; controller: Controller }) {
  const page = useStore(controller.store);
  const { screen, cluster, sequenceStatus, data, dataProblem } = page;
  const onStage = screen === "stage" && sequenceStatus;
  return (
    <main class={onStage ? "stage" : "lobby"}>
      {onStage ? (
        <Stage session={session} controller={controller} page={page} sequenceStatus={sequenceStatus} />
      ) : (
        <Lobby session={session} controller={controller} page={page} />
      )}
      {/* Hidden rather than removed, so that it keeps the files that the user has loaded. */}
      <ExperimentForm
        hidden={Boolean(onStage)}
        controller={controller}
        present={countPresent(cluster.devices)}
        data={data}
        dataProblem={dataProblem}
        model={page.model}
      />
      {!onStage && <Checkpoints session={session} controller={controller} page={page} />}
      <Notices notices={cluster.notices} onDismiss={() => controller.dismissNotices()} />
    </main>
  );
}

async function openPage(): Promise<void> {
  const store = createPageStore();
  const secret = await claimRoom();
  // Read before the room opens, so that a locked one is never open. The controller warns of a store that fails.
  const access = secret ? await new RoomStorage(secret).loadAccess().catch(() => undefined) : undefined;
  store.patch({ access });
  const session = await openSession((events) => receiveEvents(store, events), {
    usesMnist: () => !store.value.data && !store.value.dataProblem,
    earlierSecret: secret,
    access,
    onAccess: (changed) => store.patch({ access: changed }),
  });
  const controller = new Controller(store, session.engine, new RoomStorage(session.secret));
  await controller.recover();
  mount(<CoordinatorPage session={session} controller={controller} />);
}

openPage().catch((error: unknown) => {
  const lacksFeature = error instanceof TypeError || error instanceof ReferenceError;
  mount(
    <main class="card start-problem">
      <ProblemAlert text={lacksFeature ? describeCrash(error.message) : messageOf(error)} />
    </main>,
  );
});

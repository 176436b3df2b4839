import { useEffect } from "preact/hooks";
import { arePhotos } from "../../shared/data/task.ts";
import { mount } from "../common/mount.ts";
import { PhotoTrial } from "../common/photo-trial.tsx";
import { canSketch, Sketchpad } from "../common/sketchpad.tsx";
import { useStore } from "../common/store.ts";
import { keepAwake } from "../common/wake-lock.ts";
import { readAddress, showAddress } from "./address.ts";
import { OwnDataCards } from "./bring/own-data-cards.tsx";
import { DeviceCard } from "./device-card.tsx";
import { JoinForm } from "./forms.tsx";
import { loadIdentity } from "./identity.ts";
import { SampleCard } from "./sample-card.tsx";
import { WorkerSession } from "./session.ts";
import "./worker.css";

function WorkerPage({ session }: { session: WorkerSession }) {
  const view = useStore(session.view);
  const { place, code, name, problem, status, sample, collection } = view;
  const task = status?.task;
  const outside = place === "outside";
  const inRoom = place === "joining" || place === "inside";
  useEffect(() => showAddress({ code: outside ? "" : code, name }), [outside, code, name]);
  useEffect(() => (inRoom ? keepAwake() : undefined), [inRoom]);
  if (outside) {
    return (
      <main>
        <JoinForm address={view} problem={problem} onJoin={(to) => void session.join(to.code, to.name)} />
      </main>
    );
  }
  return (
    <main>
      <DeviceCard view={view} session={session} />
      {collection && (
        <OwnDataCards
          collection={collection}
          status={status}
          connected={place === "inside"}
          onCopies={(copies) => session.allowCopies(copies)}
          onConditions={(conditions) => session.insist(conditions)}
        />
      )}
      {sample && <SampleCard sample={sample} />}
      {task && arePhotos(task) && (
        <section class="card">
          <h2>Try the model on a new photo</h2>
          <PhotoTrial
            key={task.classes.join()}
            classes={task.classes}
            predict={(photo) => session.tryPhoto(photo, task)}
          />
        </section>
      )}
      {task && canSketch(task) && (!status.invited || status.round > 0) && (
        <section class="card">
          <h2>Draw a digit for the model to read</h2>
          <Sketchpad task={task} predict={(inputs) => session.engine.predict(inputs)} version={status.round} />
        </section>
      )}
    </main>
  );
}

const session = new WorkerSession();
const { code, name } = readAddress();
if (code) void session.join(code, name || loadIdentity(code).name);
else session.view.patch({ name });
mount(<WorkerPage session={session} />);

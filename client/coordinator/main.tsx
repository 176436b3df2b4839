import { zipSync } from "fflate";
import { useState } from "preact/hooks";
import { messageOf } from "../../shared/input-error.ts";
import { parseJob } from "../../shared/job.ts";
import { Chart } from "../common/chart.tsx";
import { download } from "../common/download.ts";
import { Figures } from "../common/figures.tsx";
import { mount } from "../common/mount.ts";
import { Store, useStore } from "../common/store.ts";
import "./coordinator.css";
import type { Trained } from "./engine.ts";
import { openSession, type Session } from "./session.ts";
import { type Draft, Settings } from "./settings.tsx";
import { applyEvent, EMPTY_VIEW, type RunView } from "./view.ts";
import { Workers } from "./workers.tsx";

const cluster = new Store(EMPTY_VIEW);

function Curve({ title, x, y }: { title: string; x: number[]; y: number[] }) {
  return (
    <figure class="card">
      <h2>{title}</h2>
      <Chart title={title} xLabel="Round" wholeX series={[{ label: title, colour: "var(--accent)", x, y }]} />
    </figure>
  );
}

function Progress({ run: { rounds, evaluations, ending, detail } }: { run: RunView }) {
  const accuracy = evaluations.at(-1)?.accuracy ?? 0;
  return (
    <>
      <section class="card wide">
        <p role="status">
          {ending ? (ending.reason === "failed" ? ending.message : "Finished.") : detail || "Training."}
        </p>
        <Figures figures={{ Round: rounds.length, Accuracy: `${(100 * accuracy).toFixed(1)}%` }} />
      </section>
      <Curve title="Test accuracy" x={evaluations.map((at) => at.round)} y={evaluations.map((at) => at.accuracy)} />
      <Curve title="Training loss" x={rounds.map((at) => at.round)} y={rounds.map((at) => at.loss)} />
    </>
  );
}

function CoordinatorPage({ session: { code, joinUrl, engine } }: { session: Session }) {
  const { devices, notices, run } = useStore(cluster);
  const [draft, setDraft] = useState<Draft>({});
  const [training, setTraining] = useState(false);
  const [trained, setTrained] = useState<Trained>();
  const [problem, setProblem] = useState("");
  const present = devices.filter(({ state }) => state !== "gone").length;

  async function start() {
    setProblem("");
    setTraining(true);
    try {
      setTrained(await engine.train(parseJob({ ...draft, workers: draft.design ? undefined : Math.max(2, present) })));
    } catch (error) {
      setProblem(messageOf(error));
    }
    setTraining(false);
  }

  return (
    <main>
      <section class="card">
        <h1>tabgrad</h1>
        <p>Open this link on any device on your network to make it a worker:</p>
        <a href={joinUrl} target="_blank" rel="noreferrer">
          {joinUrl}
        </a>
        <div class="row">
          <button onClick={() => open(`/join/${code}`, "_blank", "noopener")}>Open a worker tab</button>
        </div>
      </section>
      <section class="card">
        <Settings draft={draft} onChange={setDraft} />
        <div class="row">
          <button class="primary" disabled={training} onClick={() => void start()}>
            Start
          </button>
          <button disabled={!training} onClick={() => void engine.stop()}>
            Stop
          </button>
          {trained && <button onClick={() => download("model.zip", zipSync(trained.files))}>Download model</button>}
        </div>
        <p role="alert" class="problem">
          {problem}
        </p>
      </section>
      <section class="card wide">
        <h2>{present} connected</h2>
        <Workers devices={devices} rounds={run?.rounds ?? []} />
        {notices.map((notice) => (
          <p class="faint">{notice}</p>
        ))}
      </section>
      {run && <Progress run={run} />}
    </main>
  );
}

openSession((events) => cluster.set(events.reduce(applyEvent, cluster.value))).then(
  (session) => mount(<CoordinatorPage session={session} />),
  (error: unknown) =>
    mount(
      <p role="alert" class="problem">
        {messageOf(error)}
      </p>,
    ),
);

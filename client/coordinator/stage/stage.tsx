import { useEffect, useRef, useState } from "preact/hooks";
import { arePhotos } from "../../../shared/data/task.ts";
import { PhotoTrial } from "../../common/photo-trial.tsx";
import { canSketch, Sketchpad } from "../../common/sketchpad.tsx";
import { useStore } from "../../common/store.ts";
import { keepAwake } from "../../common/wake-lock.ts";
import type { Controller } from "../controller.ts";
import { LiveView } from "../live/live-view.tsx";
import { Devices } from "../lobby/devices.tsx";
import { Invitation } from "../lobby/invitation.tsx";
import { typedAddress } from "../lobby/join-link.ts";
import { LockButton } from "../lobby/lock.tsx";
import { readChosen } from "../model/chosen-files.ts";
import { TakeHome } from "../model/take-home.tsx";
import { countPresent, type PageState, type SequenceStatus } from "../page-state.ts";
import { ComparisonResults } from "../race/results.tsx";
import { DownloadCheckpoint } from "../recovery/checkpoints.tsx";
import type { Session } from "../session.ts";
import { Drawer } from "./drawer.tsx";
import { Confusion, Fit, RunWarnings } from "./findings.tsx";
import "./stage.css";
import { StatusLine } from "./status-line.tsx";

interface StageProps {
  readonly session: Session;
  readonly controller: Controller;
  readonly page: PageState;
  readonly sequenceStatus: SequenceStatus;
}

/** The screen that replaces the lobby once a sequence of runs starts. */
export function Stage({ session, controller, page, sequenceStatus }: StageProps) {
  const { cluster, savedRun } = page;
  const locked = page.access?.locked ?? false;
  const { run, devices } = cluster;
  const { sequence, trained } = sequenceStatus;
  const { engine } = session;
  const { joinUrl } = useStore(session.link.view);
  const [drawer, setDrawer] = useState<"invitation" | "sketchpad" | "photo">();
  const takeHome = useRef<HTMLDivElement>(null);
  const resultsSoFar = useRef<HTMLDivElement>(null);
  const running = sequenceStatus.state === "running";
  useEffect(() => scrollTo(0, 0), [running]);
  useEffect(() => (running ? keepAwake() : undefined), [running]);

  const present = countPresent(devices);
  const paused = run?.phase === "paused";
  const gathering = running && run?.phase === "gathering" && run.detail !== "";
  const hasModel = !running && trained;
  // A lesson does badly on purpose, and draws its own conclusion.
  const judged = running || sequence.standard || sequence.measurement ? undefined : run;
  const ofTurn = sequence.turns.length > 1 ? " of the last turn" : "";
  const invitation = <Invitation room={session} present={present} locked={locked} />;
  const results = sequence.comparison && (
    <ComparisonResults comparison={sequence.comparison} sequenceStatus={sequenceStatus} run={run} />
  );
  const toggles = (name: typeof drawer) => ({
    "aria-expanded": drawer === name,
    onClick: () => setDrawer(drawer === name ? undefined : name),
  });

  return (
    <>
      <header class="stage-header">
        <h1>tabgrad</h1>
        <p class="stage-room">
          <span class="faint">{typedAddress(joinUrl)}</span> <span class="room-code">{session.code}</span>
        </p>
        <button {...toggles("invitation")}>QR code</button>
        <LockButton locked={locked} controller={controller} />
        <span class="faint">{present} connected</span>
        <div class="row stage-actions">
          {run && canSketch(run.plan.task) && <button {...toggles("sketchpad")}>Draw a digit</button>}
          {run && arePhotos(run.plan.task) && <button {...toggles("photo")}>Try a photo</button>}
          {running && results && <button onClick={() => resultsSoFar.current?.focus()}>Results so far</button>}
          {hasModel && <button onClick={() => takeHome.current?.focus()}>Take it home</button>}
          {run && savedRun && !sequence.measurement && <DownloadCheckpoint savedRun={savedRun} />}
          {running && (
            <button disabled={!run} onClick={() => controller.setPaused(!paused)}>
              {paused ? "Resume" : "Pause"}
            </button>
          )}
          <button class="primary" onClick={() => (running ? controller.stop() : controller.show("lobby"))}>
            {running ? "Stop" : "Back to the lobby"}
          </button>
        </div>
        <StatusLine sequenceStatus={sequenceStatus} run={run} />
      </header>
      {drawer === "invitation" && <Drawer onClose={() => setDrawer(undefined)}>{invitation}</Drawer>}
      {drawer === "sketchpad" && run && (
        <Drawer onClose={() => setDrawer(undefined)}>
          <div class="card">
            <h2>What does the model make of it?</h2>
            <Sketchpad
              task={run.plan.task}
              predict={(inputs) => engine.predict(inputs)}
              version={run.evaluations.length}
            />
          </div>
        </Drawer>
      )}
      {drawer === "photo" && run && (
        <Drawer onClose={() => setDrawer(undefined)}>
          <div class="card">
            <h2>What does the model make of it?</h2>
            <PhotoTrial
              classes={run.plan.task.classes}
              predict={async (photo) => engine.predictPhoto((await readChosen([photo]))[0])}
            />
          </div>
        </Drawer>
      )}
      {!running && results}
      {judged && <RunWarnings title={`Warnings${ofTurn}`} warnings={judged.warnings} />}
      {run && (run.rounds.length > 0 || run.underway) ? (
        <LiveView run={run} devices={devices} actions={controller} />
      ) : (
        <div class={gathering ? "gathering" : ""}>
          {gathering && invitation}
          <Devices devices={devices} actions={controller} />
        </div>
      )}
      {running && results && (
        <div ref={resultsSoFar} tabIndex={-1}>
          {results}
        </div>
      )}
      {judged?.confusion && <Confusion title={`Confusion matrix${ofTurn}`} matrix={judged.confusion} />}
      {judged?.fit && <Fit label={judged.plan.task.table?.label ?? "values"} points={judged.fit} />}
      {hasModel && (
        <div ref={takeHome} tabIndex={-1}>
          <TakeHome trained={trained} engine={engine} />
        </div>
      )}
    </>
  );
}

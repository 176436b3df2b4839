import { SCHEMES } from "../../../shared/coding/schemes/index.ts";
import type { SequenceStatus } from "../page-state.ts";
import { ProblemAlert } from "../problem-alert.tsx";
import type { RunView } from "../view.ts";

/** Which turn it is, and what that is doing or waiting for. */
export function StatusLine({ sequenceStatus, run }: { sequenceStatus: SequenceStatus; run: RunView | undefined }) {
  const { sequence, reports, state, problem } = sequenceStatus;
  const { measurement, sizing } = sequence;
  const running = state === "running";
  const current = running && !measurement ? reports.length : undefined;
  return (
    <div class="stage-status">
      {sequence.comparison && (
        <>
          <b>{sequence.title}</b>
          <ol class="turns" aria-label="Turns">
            {(measurement ?? sizing) && <li aria-current={running && !sizing && "step"}>Measure</li>}
            {sequence.turns.map(({ label }, turn) => (
              <li key={label} aria-current={turn === current && "step"}>
                {turn + 1}. {label}
              </li>
            ))}
          </ol>
        </>
      )}
      <p role="status" aria-label="Progress">
        {describe(sequenceStatus, run)}
      </p>
      {running && run?.fraction !== undefined && <progress aria-label="Loading" value={run.fraction} />}
      {problem && <ProblemAlert text={problem} />}
    </div>
  );
}

function describe({ sequence, reports, state }: SequenceStatus, run: RunView | undefined): string {
  if (state === "finished") return "Finished.";
  if (state !== "running") return "Stopped.";
  if (!run) return "Preparing the data and the model…";
  if (sequence.measurement)
    return run.detail || "Timing a few rounds with nobody slowed, to fit the lesson to this room.";
  const { scheme } = run.plan.job;
  const { caption = `Training with ${scheme}. ${SCHEMES[scheme].summary}` } = sequence.turns.at(reports.length) ?? {};
  return run.detail || caption;
}

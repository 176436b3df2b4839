import { SCHEMES } from "../../../shared/coding/schemes/index.ts";
import type { Progress } from "../controller.ts";
import { Problem } from "../problem.tsx";
import type { RunView } from "../view.ts";

/** Which turn it is, and what that is doing or waiting for. */
export function Status({ progress, run }: { progress: Progress; run: RunView | undefined }) {
  const { programme, reports, state, problem } = progress;
  const { measurement, sizing } = programme;
  const running = state === "running";
  const current = running && !measurement ? reports.length : undefined;
  return (
    <div class="stage-status">
      {programme.comparison && (
        <>
          <b>{programme.title}</b>
          <ol class="turns" aria-label="Turns">
            {(measurement ?? sizing) && <li aria-current={running && !sizing && "step"}>Measure</li>}
            {programme.turns.map(({ label }, turn) => (
              <li key={label} aria-current={turn === current && "step"}>
                {turn + 1}. {label}
              </li>
            ))}
          </ol>
        </>
      )}
      <p role="status" aria-label="Progress">
        {describe(progress, run)}
      </p>
      {running && run?.fraction !== undefined && <progress aria-label="Loading" value={run.fraction} />}
      {problem && <Problem text={problem} />}
    </div>
  );
}

function describe({ programme, reports, state }: Progress, run: RunView | undefined): string {
  if (state === "finished") return "Finished.";
  if (state !== "running") return "Stopped.";
  if (!run) return "Preparing the data and the model…";
  if (programme.measurement)
    return run.detail || "Timing a few rounds with nobody slowed, to fit the lesson to this room.";
  const { scheme } = run.plan.job;
  const { caption = `Training with ${scheme}. ${SCHEMES[scheme].summary}` } = programme.turns.at(reports.length) ?? {};
  return run.detail || caption;
}

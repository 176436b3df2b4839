import { useState } from "preact/hooks";
import { scoreOf } from "../../../shared/learning/trainer.ts";
import { sum } from "../../../shared/lists.ts";
import { rounded } from "../../../shared/wording.ts";
import { Chart, type Series } from "../../common/chart.tsx";
import { scoreWording } from "../score.ts";
import type { RunView } from "../view.ts";
import { classColour } from "./classes.ts";
import { Panel } from "./panel.tsx";
import { thin } from "./thin.ts";
import { Toggle } from "./toggle.tsx";
import { compact, percent } from "./words.ts";

const MOST_POINTS = 120;
/** With more classes than this, their bars are too narrow to be labelled. */
const MOST_LABELLED = 16;
const AXES = ["Seconds", "Round"] as const;

/** How well the model has learned so far. */
export function LearningCharts({ run }: { run: RunView }) {
  const { plan, evaluations, rounds } = run;
  const [axis, setAxis] = useState<(typeof AXES)[number]>("Seconds");
  const common = { xLabel: axis, wholeX: axis === "Round", fromZero: true };
  function line<Point extends { round: number; seconds: number }>(
    label: string,
    all: readonly Point[],
    measure: (point: Point) => number | undefined,
  ): Series {
    const points = thin(all, MOST_POINTS);
    const x = points.map(({ round, seconds }) => (common.wholeX ? round : seconds));
    return { label, colour: "var(--accent)", x, y: points.map((point) => measure(point) ?? null) };
  }
  const [last, score] = [evaluations.at(-1), scoreWording(plan.task)];
  const scoreTitle = `${score.name} on the test rows`;
  const losses = rounds.filter(({ loss }) => Number.isFinite(loss));
  const lossTitle = "Loss on the training rows";
  return (
    <>
      <Panel
        name="accuracy"
        title={score.title}
        figure={last && (last.regression?.r2.toFixed(3) ?? percent(last.accuracy, 1))}
      >
        {plan.testRows === 0 ? (
          <p class="faint">There is no test set, so nothing is measured. Try the model on a new photo.</p>
        ) : (
          <Chart
            title={scoreTitle}
            series={[line(scoreTitle, evaluations, (point) => Math.max(0, scoreOf(point)))]}
            formatY={score.figure}
            mostY={1}
            {...common}
          />
        )}
      </Panel>
      <Panel name="loss" title="Training loss" figure={losses.at(-1)?.loss.toFixed(2)}>
        {plan.job.privacy ? (
          <p class="faint">The loss would tell of the rows, so a private run does not measure it.</p>
        ) : (
          <Chart title={lossTitle} series={[line(lossTitle, losses, (point) => point.loss)]} {...common} />
        )}
        <Toggle label="Plot against" choices={AXES} chosen={axis} onChoose={setAxis} />
      </Panel>
      {plan.task.target ? (
        <Panel
          name="classes"
          title={`Mean error in ${plan.task.table?.label}`}
          figure={last?.regression && rounded(last.regression.mae)}
        >
          <Chart
            title="Mean absolute error on the test rows"
            series={[line("Mean absolute error", evaluations, (point) => point.regression?.mae)]}
            formatY={compact}
            {...common}
          />
        </Panel>
      ) : (
        <Classes run={run} />
      )}
    </>
  );
}

/** The accuracy on each class or, with no test set, how many examples of it there are. */
function Classes({ run: { plan, evaluations, shards } }: { run: RunView }) {
  const { classes } = plan.task;
  const labelled = classes.length <= MOST_LABELLED;
  const told = shards.filter((shard) => shard.classes.length === classes.length);
  const counts = classes.map((_, label) => sum(told.map((shard) => shard.classes[label])));
  function barOf(label: number): { height: number; figure: string } {
    if (plan.testRows === 0) return { height: counts[label] / Math.max(1, ...counts), figure: String(counts[label]) };
    const accuracy = evaluations.at(-1)?.perClass[label] ?? null;
    return { height: accuracy ?? 0, figure: accuracy === null ? "–" : percent(accuracy) };
  }
  return (
    <Panel name="classes" title={plan.testRows === 0 ? "Examples of each class" : "Accuracy on each class"}>
      <div class="class-bars" style={{ columnGap: labelled ? "0.4rem" : 0 }}>
        {classes.map((name, label) => {
          const { height, figure } = barOf(label);
          return (
            <div role="img" aria-label={`${name}: ${figure}`} title={`${name}: ${figure}`}>
              <span class="faint">{labelled && figure}</span>
              <div class="class-track">
                <i style={{ height: percent(height), background: classColour(label) }} />
              </div>
              <b>{labelled && name}</b>
            </div>
          );
        })}
      </div>
    </Panel>
  );
}

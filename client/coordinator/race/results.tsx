import type { EvaluationRecord, Report, RoundRecord } from "../../../shared/cluster/report.ts";
import { scoreOf } from "../../../shared/learning/trainer.ts";
import { Chart, type Series } from "../../common/chart.tsx";
import type { SequenceStatus } from "../page-state.ts";
import type { Comparison } from "../run-sequence.ts";
import { scoreWording } from "../score.ts";
import type { RunView } from "../view.ts";
import "./results.css";
import { uploadedMegabytes } from "./upload.ts";
import { duration } from "./wording.ts";

type History = Pick<Report, "rounds" | "evaluations">;

interface Axis {
  readonly label: string;
  at(evaluation: EvaluationRecord, rounds: readonly RoundRecord[]): number;
}

const AXES: Record<Comparison["axis"], Axis> = {
  seconds: { label: "Seconds", at: ({ seconds }) => seconds },
  rounds: { label: "Round", at: ({ round }) => round },
  upload: { label: "Megabytes uploaded", at: ({ round }, rounds) => uploadedMegabytes(rounds.slice(0, round)) },
};
/** Counted back from the last turn. The lists' lengths share no factor, so no two lines look alike. */
const COLOURS = ["var(--accent)", "var(--late)", "var(--good)", "var(--bad)", "var(--ink)"];
const DASHES = [undefined, [9, 5], [2, 4], [12, 4, 2, 4]];

interface ComparisonResultsProps {
  readonly comparison: Comparison;
  readonly sequenceStatus: SequenceStatus;
  readonly run: RunView | undefined;
}

/** The turns of a race or a lesson side by side, with the one under way. */
export function ComparisonResults({
  comparison,
  sequenceStatus: { sequence, reports, state },
  run,
}: ComparisonResultsProps) {
  const { turns, title, measurement, sizing } = sequence;
  const score = scoreWording(run?.plan.task);
  const isTested = run?.plan.testRows !== 0;
  const axis = AXES[comparison.axis];
  const histories: History[] = state === "running" && run && !measurement ? [...reports, run] : [...reports];
  const rows = histories.slice(0, turns.length).map((history, turn) => ({ ...history, label: turns[turn].label }));
  const series = rows.map(({ label, rounds, evaluations }, turn): Series => {
    const look = turns.length - 1 - turn;
    return {
      label,
      colour: COLOURS[look % COLOURS.length],
      dash: DASHES[look % DASHES.length],
      x: evaluations.map((evaluation) => axis.at(evaluation, rounds)),
      y: evaluations.map((evaluation) => Math.max(0, scoreOf(evaluation))),
    };
  });
  return (
    <section class={isTested ? "card comparison" : "card comparison untested"} aria-label="Results">
      <div class="comparison-words">
        <h2>{title}</h2>
        <p class="faint">{comparison.text}</p>
        {state !== "running" && (
          <p class="conclusion" role="note" aria-label="Conclusion">
            {state === "finished" ? comparison.conclude(reports) : "The turns were cut short, so there is no result."}
          </p>
        )}
        {isTested && (
          <Table
            columns={[score.name, "Rounds", "Time", "Upload"]}
            rows={rows.map(({ label, rounds, evaluations }) => {
              const last = evaluations.at(-1);
              const upload = `${uploadedMegabytes(rounds).toFixed(1)} MB`;
              return {
                label,
                cells: last ? [score.figure(scoreOf(last)), last.round, duration(last.seconds), upload] : [],
              };
            })}
          />
        )}
        {comparison.showsClasses && run && (
          <Table
            caption="Percent right, by class"
            columns={run.plan.task.classes}
            rows={rows.map(({ label, evaluations }) => ({
              label,
              cells: evaluations.at(-1)?.perClass.map((right) => (right === null ? "" : Math.round(100 * right))) ?? [],
            }))}
          />
        )}
        {sizing && <small class="faint">{sizing}</small>}
      </div>
      {isTested && (
        <Chart
          title={`${score.title} of each turn`}
          series={series}
          xLabel={axis.label}
          yLabel={score.title}
          formatY={score.figure}
          fromZero
        />
      )}
    </section>
  );
}

interface TableProps {
  readonly caption?: string;
  readonly columns: readonly string[];
  readonly rows: readonly { label: string; cells: readonly (string | number)[] }[];
}

function Table({ caption = "Totals", columns, rows }: TableProps) {
  return (
    <div class="comparison-table" role="group" aria-label={caption} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {[caption, ...columns].map((column) => (
              <th scope="col">{column}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ label, cells }) => (
            <tr key={label}>
              <th scope="row">{label}</th>
              {cells.map((cell) => (
                <td>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

import { useMemo } from "preact/hooks";
import { type ConfusionMatrix, confusionTable } from "../../../shared/learning/results/confusion.ts";
import type { FitPoint } from "../../../shared/learning/results/findings.ts";
import { sum } from "../../../shared/lists.ts";
import { Chart, type Series } from "../../common/chart.tsx";
import { compact } from "../live/words.ts";
import "./findings.css";

/** With more columns than this, their names stand on end and the cells shrink. */
const ROOMY_COLUMNS = 6;
/** Names of up to this many letters stay level. */
const SHORT_NAME = 3;
/** The opacity of a cell that holds its whole class. Any more, and its number would be hard to read. */
const FULL_TINT = 0.5;
/** So that a lone mistake can be seen. */
const LEAST_TINT = 0.1;

export function RunWarnings({ title, warnings }: { title: string; warnings: readonly string[] }) {
  if (warnings.length === 0) return null;
  return (
    <section class="card run-warnings" aria-label="Warnings">
      <h2>{title}</h2>
      <ul>
        {warnings.map((warning) => (
          <li key={warning}>{warning}</li>
        ))}
      </ul>
    </section>
  );
}

export function Fit({ label, points }: { label: string; points: readonly FitPoint[] }) {
  const series = useMemo((): Series[] => {
    const sorted = points
      .filter(({ predicted }) => Number.isFinite(predicted))
      .sort((a, b) => a.predicted - b.predicted);
    const x = sorted.map(({ predicted }) => predicted);
    const ends = [...x.slice(0, 1), ...x.slice(-1)];
    return [
      { label: "Test rows", colour: "var(--accent)", dots: true, x, y: sorted.map(({ actual }) => actual) },
      { label: "A perfect model", colour: "var(--faint)", dash: [7, 5], x: ends, y: ends },
    ];
  }, [points]);
  return (
    <section class="card fit" aria-label="Predicted and actual values">
      <h2>Predicted and actual {label}</h2>
      <Chart
        title="Actual against predicted values"
        series={series}
        xLabel="Predicted"
        yLabel="Actual"
        formatY={compact}
      />
    </section>
  );
}

export function Confusion({ title, matrix }: { title: string; matrix: ConfusionMatrix }) {
  const { classes, omitted } = matrix;
  return (
    <section class="card confusion" aria-label="Confusion matrix">
      <h2>{title}</h2>
      <p class="faint">
        Each row counts the test examples of one class, by the answer that the model gave. Right answers lie on the
        diagonal.
        {omitted > 0 &&
          ` Of ${(classes.length + omitted).toLocaleString()} classes, these ${classes.length} have the most mistakes.`}
      </p>
      <div class="confusion-scroll" role="group" aria-label="Answers for each class" tabIndex={0}>
        {useMemo(
          () => (
            <Counts matrix={matrix} />
          ),
          [matrix],
        )}
      </div>
    </section>
  );
}

function Counts({ matrix }: { matrix: ConfusionMatrix }) {
  const { columns, rows } = confusionTable(matrix);
  return (
    <table
      class={columns.length > ROOMY_COLUMNS ? "dense" : undefined}
      data-short={columns.every(({ length }) => length <= SHORT_NAME)}
    >
      <thead>
        <tr>
          <td class="faint">
            True ↓<br />
            Answer →
          </td>
          {columns.map((name) => (
            <ClassName scope="col" name={name} />
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((counts, actual) => {
          const total = sum(counts);
          return (
            <tr>
              <ClassName scope="row" name={columns[actual]} />
              {counts.map((count, guessed) =>
                count === 0 ? (
                  <td class="faint">0</td>
                ) : (
                  <td style={{ background: tint(guessed === actual, count / total) }}>{count}</td>
                ),
              )}
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

function ClassName({ scope, name }: { scope: "row" | "col"; name: string }) {
  return (
    <th scope={scope} title={name}>
      <span>{name}</span>
    </th>
  );
}

function tint(isRight: boolean, share: number): string {
  return `rgb(${isRight ? "30 160 100" : "225 60 70"} / ${LEAST_TINT + (FULL_TINT - LEAST_TINT) * share})`;
}

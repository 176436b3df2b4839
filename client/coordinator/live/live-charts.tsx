import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import { Chart, type Series } from "../../common/chart.tsx";
import { isEmptyShard, type RunView, type Traffic } from "../view.ts";
import { boundOf } from "./bound.ts";
import { classColour } from "./classes.ts";
import { thin } from "./thin.ts";
import { Toggle } from "./toggle.tsx";
import { byteSize, percent } from "./words.ts";

const MOST_POINTS = 120;
/** With more classes than this, their bars are too narrow to be labelled. */
const MOST_LABELLED = 16;
const AXES = ["Seconds", "Round"] as const;

function Panel(props: { name: string; title: string; figure?: string; children: ComponentChildren }) {
  return (
    <section class={`card result result-${props.name}`}>
      <div class="result-heading">
        <h2>{props.title}</h2>
        <b>{props.figure}</b>
      </div>
      {props.children}
    </section>
  );
}

function Learning({ run: { evaluations, rounds } }: { run: RunView }) {
  const [axis, setAxis] = useState<(typeof AXES)[number]>("Seconds");
  const wholeX = axis === "Round";
  function chart<Point extends { round: number; seconds: number }>(
    title: string,
    all: readonly Point[],
    measure: (point: Point) => number,
    scale?: { formatY: (value: number) => string; mostY: number },
  ) {
    const points = thin(all, MOST_POINTS);
    const x = points.map(({ round, seconds }) => (wholeX ? round : seconds));
    const series = [{ label: title, colour: "var(--accent)", x, y: points.map(measure) }];
    return <Chart title={title} series={series} xLabel={axis} wholeX={wholeX} fromZero {...scale} />;
  }
  const accuracy = evaluations.at(-1)?.accuracy;
  return (
    <>
      <Panel name="accuracy" title="Test accuracy" figure={accuracy === undefined ? "" : percent(accuracy, 1)}>
        {chart("Accuracy on the test rows", evaluations, (point) => point.accuracy, { formatY: percent, mostY: 1 })}
      </Panel>
      <Panel name="loss" title="Training loss" figure={rounds.at(-1)?.loss.toFixed(2)}>
        {chart("Loss on the training rows", rounds, (point) => point.loss)}
        <Toggle label="Plot against" choices={AXES} chosen={axis} onChoose={setAxis} />
      </Panel>
    </>
  );
}

function Classes({ run: { plan, evaluations } }: { run: RunView }) {
  const { classes } = plan.task;
  const labelled = classes.length <= MOST_LABELLED;
  return (
    <Panel name="classes" title="Accuracy on each class">
      <div class="class-bars" style={{ columnGap: labelled ? "0.4rem" : 0 }}>
        {classes.map((name, index) => {
          const accuracy = evaluations.at(-1)?.perClass[index] ?? null;
          const figure = accuracy === null ? "–" : percent(accuracy);
          return (
            <div role="img" aria-label={`${name}: ${figure}`} title={`${name}: ${figure}`}>
              <span class="faint">{labelled && figure}</span>
              <div class="class-track">
                <i style={{ height: percent(accuracy ?? 0), background: classColour(index) }} />
              </div>
              <b>{labelled && name}</b>
            </div>
          );
        })}
      </div>
    </Panel>
  );
}

function DecodingError({ run: { plan, errors, rounds, seats, shards } }: { run: RunView }) {
  const planned = useMemo(() => boundOf(plan), [plan]);
  // A class that has grown, or that brings its own rows, does not sit in the design that the bound is about.
  const bound = seats === plan.job.workers && plan.job.shards === "dealt" ? planned : undefined;
  const tallies = [...errors].sort(([a], [b]) => a - b);
  const series: Series[] = [
    {
      label: "This run's mean",
      colour: "var(--accent)",
      dots: true,
      x: tallies.map(([missing]) => missing),
      y: tallies.map(([, tally]) => Number((tally.total / tally.rounds).toFixed(3))),
    },
    {
      label: bound?.label ?? "All lost (no bound applies to this design)",
      colour: bound ? "var(--late)" : "var(--faint)",
      dash: [7, 5],
      x: bound ? [...bound.values.keys()] : [0, seats],
      y: bound?.values ?? [0, seats].map(() => plan.job.m * shards.filter((shard) => !isEmptyShard(shard)).length),
    },
  ];
  return (
    <Panel name="error" title="Decoding error" figure={rounds.at(-1)?.error.toFixed(2)}>
      <Chart title="Error by missing replies" series={series} xLabel="Replies missing from a round" wholeX fromZero />
    </Panel>
  );
}

function TrafficBar({ label, traffic: { sent, plain } }: { label: string; traffic: Traffic }) {
  return (
    <>
      <span>{label}</span>
      <div class="traffic-track">
        <i class={`done ${label.toLowerCase()}`} style={{ width: percent(plain && Math.min(1, sent / plain), 1) }} />
      </div>
      <span>
        <b>{byteSize(sent)}</b> <span class="faint">instead of {byteSize(plain)}</span>
      </span>
    </>
  );
}

function Bytes({ run: { down, up, rounds } }: { run: RunView }) {
  const plain = down.plain + up.plain;
  const saved = 1 - (down.sent + up.sent) / plain;
  // The messages around a tiny model outweigh it.
  const figure = plain === 0 ? "" : saved > 0 ? percent(saved, 1) : "none";
  const codecError = rounds.at(-1)?.codecError;
  return (
    <Panel name="bytes" title="Bytes saved against uncoded float32" figure={figure}>
      <div class="traffic">
        <TrafficBar label="Download" traffic={down} />
        <TrafficBar label="Upload" traffic={up} />
      </div>
      <small class="traffic-notes">
        <span class="faint">Rows are not counted.</span>
        {codecError !== undefined && (
          <span title="What the last round's low-rank replies left out, relative to all that there was to send">
            Codec error <b>{percent(codecError)}</b>, sent later
          </span>
        )}
      </small>
    </Panel>
  );
}

/** What the rounds have come to so far. */
export function LiveCharts({ run }: { run: RunView }) {
  return (
    <div class="results">
      <Learning run={run} />
      <Classes run={run} />
      <DecodingError run={run} />
      <Bytes run={run} />
    </div>
  );
}

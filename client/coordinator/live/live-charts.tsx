import { useMemo } from "preact/hooks";
import { Chart, type Series } from "../../common/chart.tsx";
import { isEmptyShard, type RunView, type Traffic } from "../view.ts";
import { boundOf } from "./bound.ts";
import { LearningCharts } from "./learning-charts.tsx";
import { Panel } from "./panel.tsx";
import { byteSize, percent } from "./words.ts";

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
      <LearningCharts run={run} />
      <DecodingError run={run} />
      <Bytes run={run} />
    </div>
  );
}

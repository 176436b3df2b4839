import { useMemo } from "preact/hooks";
import type { SeatTrace } from "../../../shared/cluster/events.ts";
import { range } from "../../../shared/coding/lists.ts";
import type { RunView } from "../view.ts";
import { classBands, mainClasses } from "./classes.ts";
import { Pane } from "./pane.tsx";
import { hasClosed, type Scene } from "./replay.ts";
import { spansOf } from "./spans.ts";
import { percent, recoveryOf } from "./words.ts";

const MARKS = { exact: "✓", partial: "≈", lost: "✕" };

function Classes({ run: { shards, plan } }: { run: RunView }) {
  const { classes: names } = plan.task;
  return (
    <div class="shard-columns">
      {shards.map(({ classes }, shard) => {
        const main = mainClasses(classes, names);
        return (
          <div class="shard-classes" title={`Shard ${shard}: ${main.join(", ")}`}>
            {main.map((name) => (
              <span>{name}</span>
            ))}
            <i style={{ background: classBands(classes) }} />
          </div>
        );
      })}
    </div>
  );
}

function Recoveries({ shardErrors, m }: { shardErrors: readonly number[]; m: number }) {
  return (
    <div class="shard-columns">
      {shardErrors.map((error, shard) => {
        const recovery = recoveryOf(error, m);
        const label = `Shard ${shard}: ${percent(Math.max(0, 1 - error / m))} recovered`;
        return (
          <span class={`recovery recovery-${recovery}`} role="img" aria-label={label} title={label}>
            {MARKS[recovery]}
          </span>
        );
      })}
    </div>
  );
}

/** The look of each cell that a seat has begun by now. */
function cellLooks(trace: SeatTrace, scene: Scene): Map<number | undefined, string> {
  const unused = hasClosed(scene) && trace.answeredAt === null;
  const begun = spansOf(trace).filter(({ from }) => from <= scene.now);
  return new Map(begun.map(({ shard, to }) => [shard, to > scene.now ? "unfinished" : unused ? "unused" : "done"]));
}

/** The design's matrix, filling in: a cell for each shard that a seat holds. */
export function ShardsPane({ run, scene }: { run: RunView; scene?: Scene }) {
  const { shards, seats, plan, opening } = run;
  const head = useMemo(() => <Classes run={run} />, [shards]);
  const holdings = useMemo(
    () => range(seats).map((seat) => range(shards.length).filter((shard) => shards[shard].seats.includes(seat))),
    [shards, seats],
  );
  const outcome = scene && hasClosed(scene) ? scene.outcome : undefined;
  const traces = new Map(scene?.seats.map((trace) => [trace.seat, trace]));
  return (
    <Pane
      name="shards"
      title="Shards of the data, and their classes"
      head={head}
      foot={outcome && <Recoveries shardErrors={outcome.trace.shardErrors} m={plan.job.m} />}
      picture="Which shards each worker holds, and which of them it has computed"
    >
      {holdings.map((held, seat) => {
        const trace = traces.get(seat);
        const looks = scene && trace && cellLooks(trace, scene);
        return (
          <div class="lane shard-columns">
            {held.map((shard) => (
              <i
                class={`cell compute ${looks?.get(shard) ?? "held"} ${opening?.[shard]?.includes(seat) === false ? "added" : ""}`}
                style={{ gridColumn: `${shard + 1}` }}
              />
            ))}
          </div>
        );
      })}
      <i class="shard-guides" />
    </Pane>
  );
}

import { useMemo } from "preact/hooks";
import type { DeviceView, SeatTrace } from "../../../shared/cluster/events.ts";
import { seatId } from "../../../shared/ids.ts";
import { range } from "../../../shared/lists.ts";
import { isEmptyShard, type Played, type RunView } from "../view.ts";
import { classBands, mainClasses } from "./classes.ts";
import { safetyOf } from "./custody.ts";
import { Pane } from "./pane.tsx";
import { hasClosed, type Scene } from "./replay.ts";
import { spansOf } from "./spans.ts";
import { percent, recoveryOf } from "./words.ts";
import "./shards-pane.css";

const MARKS = { exact: "✓", partial: "≈", lost: "✕" };
const SAFETY_MARKS = { copied: "", "at risk": "!", lost: "✕" };

interface ColumnProps {
  readonly run: RunView;
  /** The shard in each column. */
  readonly columns: readonly number[];
}

interface ShardsProps extends ColumnProps {
  readonly devices: readonly DeviceView[];
  readonly scene?: Scene;
}

function Classes({ run: { shards, plan }, columns, devices }: ShardsProps) {
  const { classes: names } = plan.task;
  return (
    <div class="shard-columns">
      {columns.map((shard) => {
        const { classes, owner } = shards[shard];
        const main = mainClasses(classes, names);
        const safety = safetyOf(shards[shard], devices);
        const title = safety ? `${owner}, ${safety}` : `Shard ${shard}`;
        return (
          <div class="shard-classes" title={`${title}: ${main.join(", ")}`}>
            {main.map((name) => (
              <span>{name}</span>
            ))}
            <i style={{ background: classBands(classes) }} />
            {safety && (
              <b class="shard-owner" data-safety={safety}>
                {SAFETY_MARKS[safety]} {owner}
              </b>
            )}
          </div>
        );
      })}
    </div>
  );
}

function Recoveries({ run, columns, outcome }: ColumnProps & { outcome: Played }) {
  const { m } = run.plan.job;
  return (
    <div class="shard-columns">
      {columns.map((shard) => {
        const error = outcome.trace.shardErrors.at(shard);
        if (error === undefined || isEmptyShard(outcome.shards[shard])) return <span />;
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
export function ShardsPane({ run, columns, devices, scene }: ShardsProps) {
  const { shards, seats, plan, opening } = run;
  const head = useMemo(() => <Classes run={run} columns={columns} devices={devices} />, [shards, devices]);
  const holdings = useMemo(
    () => range(seats).map((seat) => columns.filter((shard) => shards[shard].seats.includes(seatId(seat)))),
    [shards, seats],
  );
  const outcome = scene && hasClosed(scene) ? scene.outcome : undefined;
  const traces = new Map(scene?.seats.map((trace) => [trace.seat, trace]));
  return (
    <Pane
      name="shards"
      title={plan.job.shards === "devices" ? "Whose data, and its classes" : "Shards of the data, and their classes"}
      head={head}
      foot={outcome && <Recoveries run={run} columns={columns} outcome={outcome} />}
      picture="Which shards each worker holds, and which of them it has computed"
    >
      {holdings.map((held, seat) => {
        const trace = traces.get(seatId(seat));
        const looks = scene && trace && cellLooks(trace, scene);
        return (
          <div class="lane shard-columns">
            {held.map((shard) => (
              <i
                class={`cell compute ${looks?.get(shard) ?? "held"} ${opening?.[shard]?.includes(seat) === false ? "added" : ""}`}
                style={{ gridColumn: `${columns.indexOf(shard) + 1}` }}
              />
            ))}
          </div>
        );
      })}
      <i class="shard-guides" />
    </Pane>
  );
}

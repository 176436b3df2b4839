import { useMemo } from "preact/hooks";
import type { DeviceView, SeatTrace } from "../../../shared/cluster/events.ts";
import type { ShardId } from "../../../shared/ids.ts";
import { type ClosedRound, isEmptyShard, type RunView, seatIds } from "../view.ts";
import { classBands, mainClasses } from "./classes.ts";
import { safetyOf } from "./copy-safety.ts";
import { Pane } from "./pane.tsx";
import { hasClosed, type RoundSnapshot } from "./replay.ts";
import { spansOf } from "./spans.ts";
import { percent, recoveryOf } from "./words.ts";
import "./shards-pane.css";

const MARKS = { exact: "✓", partial: "≈", lost: "✕" };
const SAFETY_MARKS = { copied: "", "at risk": "!", lost: "✕" };

interface ColumnProps {
  readonly run: RunView;
  /** The shard in each column. */
  readonly columns: readonly ShardId[];
}

interface ShardsProps extends ColumnProps {
  readonly devices: readonly DeviceView[];
  readonly snapshot?: RoundSnapshot;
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
            <i style={{ background: classes.length < names.length ? "var(--faint)" : classBands(classes) }} />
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

function Recoveries({ run, columns, closedRound }: ColumnProps & { closedRound: ClosedRound }) {
  const { m } = run.plan.job;
  return (
    <div class="shard-columns">
      {columns.map((shard) => {
        const error = closedRound.trace.shardErrors.at(shard);
        if (error === undefined || isEmptyShard(closedRound.shards[shard])) return <span />;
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
function cellLooks(trace: SeatTrace, snapshot: RoundSnapshot): Map<ShardId | undefined, string> {
  const unused = hasClosed(snapshot) && trace.answeredAt === null;
  const begun = spansOf(trace).filter(({ from }) => from <= snapshot.now);
  return new Map(begun.map(({ shard, to }) => [shard, to > snapshot.now ? "unfinished" : unused ? "unused" : "done"]));
}

/** The design's matrix, filling in: a cell for each shard that a seat holds. */
export function ShardsPane({ run, columns, devices, snapshot }: ShardsProps) {
  const { shards, seats, plan, firstHolders } = run;
  const head = useMemo(() => <Classes run={run} columns={columns} devices={devices} />, [shards, devices]);
  const holdings = useMemo(
    () => seatIds(run).map((seat) => ({ seat, held: columns.filter((shard) => shards[shard].seats.includes(seat)) })),
    [shards, seats],
  );
  const closedRound = snapshot && hasClosed(snapshot) ? snapshot.closedRound : undefined;
  const traces = new Map(snapshot?.seats.map((trace) => [trace.seat, trace]));
  return (
    <Pane
      name="shards"
      title={plan.job.shards === "devices" ? "Whose data, and its classes" : "Shards of the data, and their classes"}
      head={head}
      foot={closedRound && <Recoveries run={run} columns={columns} closedRound={closedRound} />}
      picture="Which shards each worker holds, and which of them it has computed"
    >
      {holdings.map(({ seat, held }) => {
        const trace = traces.get(seat);
        const looks = snapshot && trace && cellLooks(trace, snapshot);
        return (
          <div class="lane shard-columns">
            {held.map((shard) => (
              <i
                class={`cell compute ${looks?.get(shard) ?? "held"} ${firstHolders?.[shard]?.includes(seat) === false ? "added" : ""}`}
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

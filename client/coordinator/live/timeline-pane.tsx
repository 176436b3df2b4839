import type { SeatTrace } from "../../../shared/cluster/events.ts";
import type { SeatId } from "../../../shared/ids.ts";
import { Pane } from "./pane.tsx";
import { hasClosed, type RoundSnapshot } from "./replay.ts";
import { spansOf } from "./spans.ts";
import { duration, percent } from "./words.ts";
import "./timeline-pane.css";

/** The axis stretches to take in the deadline only if that is within this many times the round's length. */
const FARTHEST_DEADLINE = 2.5;
/** Room on the right, for the mark of an answer. */
const MARGIN = 1.08;

/** Milliseconds that the axis spans. An open round's doubles now and then, so that its bars are seen to grow. */
function axisLength({ end, deadline, closedRound }: RoundSnapshot): number {
  if (!closedRound) return MARGIN * 1000 * 2 ** Math.ceil(Math.log2(end / 1000));
  return MARGIN * Math.max(1, end, deadline !== null && deadline <= FARTHEST_DEADLINE * end ? deadline : 0);
}

function place(ms: number, snapshot: RoundSnapshot): string {
  return percent(ms / axisLength(snapshot), 2);
}

function Bars({ trace, snapshot }: { trace: SeatTrace; snapshot: RoundSnapshot }) {
  const { now } = snapshot;
  const { answeredAt } = trace;
  return (
    <>
      {spansOf(trace)
        .filter(({ from }) => from < now)
        .map(({ kind, from, to }) => (
          <i
            class={`bar ${kind} ${to === Infinity ? "unfinished" : "done"}`}
            style={{ left: place(from, snapshot), width: place(Math.min(to, now) - from, snapshot) }}
          />
        ))}
      {answeredAt !== null && answeredAt <= now && (
        <b class="bar-answer" style={{ left: place(answeredAt, snapshot) }}>
          ✓
        </b>
      )}
    </>
  );
}

function Deadline({ snapshot, at }: { snapshot: RoundSnapshot; at: number }) {
  const length = axisLength(snapshot);
  const side = at < length / 2 ? { left: place(at, snapshot) } : { right: place(Math.max(0, length - at), snapshot) };
  return (
    <span class="axis-label deadline" style={side}>
      deadline {duration(at)}
      {at > length && " →"}
    </span>
  );
}

export function TimelinePane({ seats, snapshot }: { seats: readonly SeatId[]; snapshot?: RoundSnapshot }) {
  const traces = new Map(snapshot?.seats.map((trace) => [trace.seat, trace]));
  const deadline = snapshot?.deadline ?? null;
  return (
    <Pane
      name="timeline"
      title="Timeline"
      head={snapshot && deadline !== null && <Deadline snapshot={snapshot} at={deadline} />}
      foot={
        snapshot && (
          <b class="axis-now" style={{ width: place(snapshot.now, snapshot) }}>
            {hasClosed(snapshot) && "closed at "}
            {duration(snapshot.now)}
          </b>
        )
      }
      picture="When each worker downloaded, computed and uploaded"
    >
      {seats.map((seat) => {
        const trace = traces.get(seat);
        const note = snapshot?.closedRound?.idle.includes(seat) ? "idle: not needed" : "not in this round";
        return (
          <div class="lane">
            {snapshot && (trace ? <Bars trace={trace} snapshot={snapshot} /> : <span class="lane-note">{note}</span>)}
          </div>
        );
      })}
      {snapshot && <i class="rule" style={{ left: place(snapshot.now, snapshot) }} />}
      {snapshot && deadline !== null && deadline <= axisLength(snapshot) && (
        <i class="rule deadline" style={{ left: place(deadline, snapshot) }} />
      )}
    </Pane>
  );
}

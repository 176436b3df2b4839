import type { SeatTrace } from "../../../shared/cluster/events.ts";
import { seatId } from "../../../shared/ids.ts";
import { range } from "../../../shared/lists.ts";
import { Pane } from "./pane.tsx";
import { hasClosed, type Scene } from "./replay.ts";
import { spansOf } from "./spans.ts";
import { duration, percent } from "./words.ts";
import "./timeline-pane.css";

/** The axis stretches to take in the deadline only if that is within this many times the round's length. */
const FARTHEST_DEADLINE = 2.5;
/** Room on the right, for the mark of an answer. */
const MARGIN = 1.08;

/** Milliseconds that the axis spans. An open round's doubles now and then, so that its bars are seen to grow. */
function axisLength({ end, deadline, outcome }: Scene): number {
  if (!outcome) return MARGIN * 1000 * 2 ** Math.ceil(Math.log2(end / 1000));
  return MARGIN * Math.max(1, end, deadline !== null && deadline <= FARTHEST_DEADLINE * end ? deadline : 0);
}

function place(ms: number, scene: Scene): string {
  return percent(ms / axisLength(scene), 2);
}

function Bars({ trace, scene }: { trace: SeatTrace; scene: Scene }) {
  const { now } = scene;
  const { answeredAt } = trace;
  return (
    <>
      {spansOf(trace)
        .filter(({ from }) => from < now)
        .map(({ kind, from, to }) => (
          <i
            class={`bar ${kind} ${to === Infinity ? "unfinished" : "done"}`}
            style={{ left: place(from, scene), width: place(Math.min(to, now) - from, scene) }}
          />
        ))}
      {answeredAt !== null && answeredAt <= now && (
        <b class="bar-answer" style={{ left: place(answeredAt, scene) }}>
          ✓
        </b>
      )}
    </>
  );
}

function Deadline({ scene, at }: { scene: Scene; at: number }) {
  const length = axisLength(scene);
  const side = at < length / 2 ? { left: place(at, scene) } : { right: place(Math.max(0, length - at), scene) };
  return (
    <span class="axis-label deadline" style={side}>
      deadline {duration(at)}
      {at > length && " →"}
    </span>
  );
}

export function TimelinePane({ seats, scene }: { seats: number; scene?: Scene }) {
  const traces = new Map(scene?.seats.map((trace) => [trace.seat, trace]));
  const deadline = scene?.deadline ?? null;
  return (
    <Pane
      name="timeline"
      title="Timeline"
      head={scene && deadline !== null && <Deadline scene={scene} at={deadline} />}
      foot={
        scene && (
          <b class="axis-now" style={{ width: place(scene.now, scene) }}>
            {hasClosed(scene) && "closed at "}
            {duration(scene.now)}
          </b>
        )
      }
      picture="When each worker downloaded, computed and uploaded"
    >
      {range(seats).map((seat) => {
        const trace = traces.get(seatId(seat));
        return (
          <div class="lane">
            {scene && (trace ? <Bars trace={trace} scene={scene} /> : <span class="lane-note">not in this round</span>)}
          </div>
        );
      })}
      {scene && <i class="rule" style={{ left: place(scene.now, scene) }} />}
      {scene && deadline !== null && deadline <= axisLength(scene) && (
        <i class="rule deadline" style={{ left: place(deadline, scene) }} />
      )}
    </Pane>
  );
}

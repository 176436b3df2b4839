import type { SeatId } from "../../../shared/ids.ts";
import { holderOf, type RoundView, type RunView, seatIds } from "../view.ts";
import { Pane } from "./pane.tsx";
import "./history-pane.css";

const ROUNDS_SHOWN = 16;
/** Each is a stroke of its own height, so that colour is not all that tells them apart. */
const STROKES = { answered: "0v10", late: "5v5", absent: "9v1", idle: "4.5v1" };

function replyOf({ responders, late, idle }: RoundView, seat: SeatId): keyof typeof STROKES {
  if (responders.includes(seat)) return "answered";
  if (idle.includes(seat)) return "idle";
  return late.includes(seat) ? "late" : "absent";
}

export function HistoryPane({ run }: { run: RunView }) {
  const recent = run.rounds.slice(-ROUNDS_SHOWN);
  return (
    <Pane name="history" title="Last replies" head={`${ROUNDS_SHOWN} rounds`}>
      {seatIds(run).map((seat) => {
        const replies = recent.map((round) => replyOf(round, seat));
        const count = (kind: string) => replies.filter((reply) => reply === kind).length;
        const name = holderOf(run, seat)?.name ?? "An empty seat";
        const label =
          `${name} answered ${count("answered")} of ${recent.length}, ` +
          `was late for ${count("late")}, and was not needed for ${count("idle")}`;
        return (
          <div class="lane">
            <svg viewBox={`-0.5 0 ${ROUNDS_SHOWN} 10`} preserveAspectRatio="none" role="img" aria-label={label}>
              {Object.entries(STROKES).map(([kind, stroke]) => (
                <path
                  class={`reply-${kind}`}
                  d={replies.map((reply, at) => (reply === kind ? `M${at} ${stroke}` : "")).join("")}
                />
              ))}
            </svg>
          </div>
        );
      })}
    </Pane>
  );
}

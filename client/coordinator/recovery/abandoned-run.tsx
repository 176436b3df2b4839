import type { Controller } from "../controller.ts";
import { moveToRoom } from "./claim.ts";
import type { AbandonedRoom } from "./room-storage.ts";

const WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** Offers the run of a tab that was closed or crashed. */
export function AbandonedRun({ room: { secret, run }, controller }: { room: AbandonedRoom; controller: Controller }) {
  return (
    <section class="card recovery-offer" aria-label="An earlier run">
      <div class="row">
        <p>
          A run on <b>{run.dataName}</b> {run.running ? "was cut short" : "ended"} on {WHEN.format(run.savedAt)}. This
          tab can go back to it, and to its room.
        </p>
        <button class="primary" onClick={() => moveToRoom(secret)}>
          {run.running ? "Resume" : "Open"} the last run
        </button>
        <button onClick={() => controller.deleteRoom(secret)}>Delete it</button>
      </div>
    </section>
  );
}

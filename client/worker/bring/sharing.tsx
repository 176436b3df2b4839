import { useState } from "preact/hooks";
import { MAX_COPIES } from "../../../shared/cluster/protocol.ts";
import type { OwnStatus } from "../../../shared/cluster/worker/status.ts";
import { range } from "../../../shared/lists.ts";

const SUGGESTED_COPIES = 2;
const OFFLINE = "Not connected. Any copies last until the run ends, or a withdrawal reaches the coordinator.";

interface Props {
  readonly own: OwnStatus;
  readonly connected: boolean;
  readonly onCopies: (copies: number) => void;
}

const peers = (count: number) => (count === 1 ? "1 peer" : `${count} peers`);

/** Lets the owner choose who sees the rows. Nothing is copied until the button is pressed. */
export function Sharing({ own, connected, onCopies }: Props) {
  const [chosen, setChosen] = useState(own.copies || SUGGESTED_COPIES);
  const allowed = own.copies > 0;
  const count = own.copies || chosen;
  return (
    <section class="card sharing">
      <h2>Who sees your data</h2>
      <p aria-live="polite" class="holders">
        {connected ? describe(own) : OFFLINE}
      </p>
      <p class="faint">
        With copies, {peers(count)} in this room, picked by the coordinator, will see all your rows and cover for this
        device when it is slow or gone. Neither a secure sum nor privacy hides your rows from them.
      </p>
      <div class="choice">
        <select
          aria-label="Copies"
          value={count}
          disabled={allowed}
          onChange={(event) => setChosen(Number(event.currentTarget.value))}
        >
          {range(MAX_COPIES).map((at) => (
            <option key={at} value={at + 1}>
              Copy to {peers(at + 1)}
            </option>
          ))}
        </select>
        {/* One button for both, so that it keeps the keyboard's focus. */}
        <button onClick={() => onCopies(allowed ? 0 : chosen)}>{allowed ? "Withdraw" : "Allow copies"}</button>
      </div>
    </section>
  );
}

function describe({ copies, holders, blocked }: OwnStatus): string {
  if (copies === 0) return "Your rows stay on this device.";
  if (holders.length > 0) {
    const held = `${new Intl.ListFormat("en").format(holders)} ${holders.length === 1 ? "holds a copy" : "hold copies"}.`;
    return blocked ? `${held} No direct link opened for more.` : held;
  }
  if (blocked) return "No direct link to a peer opened, so your rows stay private on this device.";
  return "Nobody holds a copy now. Copies are made during a run.";
}

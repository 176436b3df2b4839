import { LEAST_OWNERS } from "../../../shared/trust/masks.ts";
import type { RunView } from "../view.ts";

/** What the run's checks have found, and what it keeps from this page. */
export function SafeguardNotes({ run: { plan, liars, privacy, ending } }: { run: RunView }) {
  const { verify, secure, privacy: budget } = plan.job;
  if (!verify && !secure && !budget) return null;
  return (
    <ul class="safeguards" aria-label="Safeguards">
      {verify && liars.length === 0 && <li>Every answer is checked. Nobody has been caught lying.</li>}
      {liars.length > 0 && (
        <li class="caught">Caught lying: {liars.map(({ name, round }) => `${name} (round ${round})`).join(", ")}.</li>
      )}
      {secure && <li>This page sees only sums over {LEAST_OWNERS} owners or more.</li>}
      {budget && (
        <li>
          Privacy spent: ε = {(privacy?.epsilon ?? 0).toFixed(2)} of {budget}.
          {ending?.reason === "privacy" && " The run ended early, because the devices had spent their budgets."}
        </li>
      )}
    </ul>
  );
}

import { describeProtection } from "../../../shared/cluster/protection.ts";
import { describeBalance, describeWithholding } from "../../../shared/cluster/worker/own-wording.ts";
import type { Conditions, OwnStatus } from "../../../shared/cluster/worker/status.ts";

const LIMITS = [0.5, 1, 2, 3, 5, 8];

interface Props {
  readonly own: OwnStatus;
  /** Whether a run is asking for rows. */
  readonly invited: boolean;
  readonly onConditions: (conditions: Conditions) => void;
}

/** What the coordinator can learn of the owner's rows, and the owner's conditions. It comes before any row is given. */
export function ProtectionCard({ own, invited, onConditions }: Props) {
  const { conditions, protection } = own;
  const [withholding, balance] = [describeWithholding(own), describeBalance(own)];
  return (
    <section class="card protection" aria-label="What the coordinator sees">
      <p aria-live="polite" class={withholding && "holders"}>
        {invited ? (withholding ?? describeProtection(protection)) : "No run is asking for your rows now."}
      </p>
      {balance && <p class="holders">{balance}</p>}
      <details>
        <summary>Set conditions for my rows</summary>
        <label>
          <input
            type="checkbox"
            checked={conditions.secure}
            onChange={({ currentTarget }) => onConditions({ ...conditions, secure: currentTarget.checked })}
          />{" "}
          Only in a secure sum with other people's
        </label>
        <select
          aria-label="Privacy limit"
          value={conditions.limit ?? ""}
          onChange={({ currentTarget }) => onConditions({ ...conditions, limit: Number(currentTarget.value) || null })}
        >
          <option value="">With or without privacy</option>
          {LIMITS.map((limit) => (
            <option key={limit} value={limit}>
              Only with privacy, up to ε = {limit}
            </option>
          ))}
        </select>
        <p class="faint">A smaller ε hides each row better. This device stops by itself at the limit.</p>
      </details>
    </section>
  );
}

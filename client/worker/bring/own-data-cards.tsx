import type { Conditions, WorkerStatus } from "../../../shared/cluster/worker/status.ts";
import { useStore } from "../../common/store.ts";
import { BringCard } from "./bring-card.tsx";
import type { Collection } from "./collection.ts";
import { ProtectionCard } from "./protection-card.tsx";
import { Sharing } from "./sharing.tsx";

const UNSAVED = "This browser would not store your data, so a reload will lose it.";

interface Props {
  readonly collection: Collection;
  readonly status?: WorkerStatus;
  readonly connected: boolean;
  readonly onCopies: (copies: number) => void;
  readonly onConditions: (conditions: Conditions) => void;
}

/** Shown while the coordinator asks for data, and for as long as the owner has any here. */
export function OwnDataCards({ collection, status, connected, onCopies, onConditions }: Props) {
  const { items, unsaved, progress } = useStore(collection.contents);
  const task = (status?.invited && status.task) || undefined;
  if (!task && items.length === 0) return null;
  const setAside =
    status?.own.setAside && `The coordinator does not use your rows: ${status.own.setAside}. Check their units.`;
  const laterProblem = status?.own.problem ?? setAside ?? (unsaved && items.length > 0 ? UNSAVED : undefined);
  return (
    <>
      {status && <ProtectionCard own={status.own} invited={status.invited} onConditions={onConditions} />}
      <BringCard collection={collection} items={items} progress={progress} task={task} laterProblem={laterProblem} />
      {status && <Sharing own={status.own} connected={connected} onCopies={onCopies} />}
    </>
  );
}

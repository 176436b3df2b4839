import type { Controller } from "../controller.ts";

export function LockButton({ locked, controller }: { locked: boolean; controller: Controller }) {
  return (
    <button
      title="A locked room lets in only devices that have been here"
      onClick={() => controller.setLocked(!locked)}
    >
      {locked ? "Unlock the room" : "Lock the room"}
    </button>
  );
}

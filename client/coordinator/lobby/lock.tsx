import type { Controller } from "../controller.ts";

export function LockButton({ locked, controller }: { locked: boolean; controller: Controller }) {
  return (
    <button
      aria-label={`${locked ? "Unlock" : "Lock"} the room`}
      title="A locked room lets in only devices that have been here"
      onClick={() => controller.setLocked(!locked)}
    >
      {locked ? "Unlock" : "Lock"}
    </button>
  );
}

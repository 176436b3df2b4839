import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { DeviceView } from "../../../shared/cluster/events.ts";
import { FROZEN, SLOWED, type Straggling } from "../../../shared/cluster/straggling.ts";
import type { DeviceId } from "../../../shared/ids.ts";
import type { Lie } from "../../../shared/job.ts";
import "./device-menu.css";

export interface DeviceActions {
  setStraggling(deviceId: DeviceId, straggling: Straggling): void;
  setLie(deviceId: DeviceId, lie: Lie): void;
  restore(deviceId: DeviceId): void;
  remove(deviceId: DeviceId): void;
}

interface DeviceMenuProps {
  readonly device: DeviceView;
  readonly actions: DeviceActions;
  /** What the button shows. By default, the device's name and what it was asked to do. */
  readonly children?: ComponentChildren;
}

function stragglingKind({ frozen, slowdown, leastMs, absence }: Straggling): string | undefined {
  if (frozen) return "frozen";
  if (slowdown > 1 || leastMs > 0) return "slow";
  return absence > 0 ? "flaky" : undefined;
}

/** Marks straggling or lying that someone asked for, so that it is not mistaken for the device's own. */
export function InducedTag({ device: { straggling, lie } }: { device: DeviceView }) {
  const state = lie && !straggling.frozen ? "lying" : stragglingKind(straggling);
  return state ? <span class={`induced induced-${state}`}>{state} (induced)</span> : null;
}

/** A button that offers to slow or freeze a device, make it lie, restore it or remove it. */
export function DeviceMenu({ device, actions, children }: DeviceMenuProps) {
  const [anchor, setAnchor] = useState<DOMRect>();
  return (
    <div class="device-menu">
      <button
        type="button"
        class="device-menu-button"
        title="Slow, freeze, make it lie, restore or remove"
        aria-haspopup="dialog"
        disabled={device.state === "gone"}
        onClick={({ currentTarget }) => setAnchor(currentTarget.getBoundingClientRect())}
      >
        {children ?? (
          <>
            <span class="device-menu-name">{device.name}</span> <InducedTag device={device} />
          </>
        )}
      </button>
      {anchor && <Choices device={device} actions={actions} anchor={anchor} onClose={() => setAnchor(undefined)} />}
    </div>
  );
}

/** A modal dialog, since that rises above the board's lanes in every browser. A click outside it closes it. */
function Choices({ device, actions, anchor, onClose }: DeviceMenuProps & { anchor: DOMRect; onClose: () => void }) {
  const { id, name, backend, shardMs, link, straggling, lie } = device;
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const kind = stragglingKind(straggling);
  const facts = [backend, shardMs !== null && `${shardMs.toFixed(0)} ms a shard`, link].filter(Boolean);

  const choice = (label: string, act: () => void, disabled = false) => (
    <button
      type="button"
      disabled={disabled}
      onClick={() => {
        dialog.current?.close();
        act();
      }}
    >
      {label}
    </button>
  );

  return (
    <dialog
      ref={dialog}
      class="device-menu-choices"
      aria-label={name}
      style={{ "--left": `${anchor.left}px`, "--top": `${anchor.bottom}px` }}
      onClick={({ target, currentTarget }) => target === currentTarget && currentTarget.close()}
      onClose={onClose}
    >
      <div>
        <b class="device-menu-name">{name}</b>
        <span class="faint">{facts.join(" · ")}</span>
        {choice("Slow down", () => actions.setStraggling(id, SLOWED), kind === "slow")}
        {choice("Freeze", () => actions.setStraggling(id, FROZEN), kind === "frozen")}
        {choice("Make it lie", () => actions.setLie(id, "flip"), lie !== null)}
        {choice("Restore", () => actions.restore(id), kind === undefined && lie === null)}
        {choice("Remove from the room", () => actions.remove(id))}
      </div>
    </dialog>
  );
}

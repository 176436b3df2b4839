import type { ComponentChildren } from "preact";
import { useId, useRef } from "preact/hooks";
import type { DeviceView } from "../../../shared/cluster/events.ts";
import { FROZEN, type Handicap, SLOWED } from "../../../shared/wire/messages.ts";
import "./device-menu.css";

export interface DeviceActions {
  induce(deviceId: number, handicap: Handicap | null): void;
  remove(deviceId: number): void;
}

interface DeviceMenuProps {
  readonly device: DeviceView;
  readonly actions: DeviceActions;
  /** What the button shows. By default, the device's name and any induced slowness. */
  readonly children?: ComponentChildren;
}

function inducedState({ frozen, slowdown, leastMs, absence }: Handicap): string | undefined {
  if (frozen) return "frozen";
  if (slowdown > 1 || leastMs > 0) return "slow";
  return absence > 0 ? "flaky" : undefined;
}

/** Tells slowness that someone asked for from a device's own. */
export function InducedTag({ handicap }: { handicap: Handicap }) {
  const state = inducedState(handicap);
  return state ? <span class={`induced induced-${state}`}>{state} (induced)</span> : null;
}

/** A button that offers to slow, freeze, restore or remove a device. */
export function DeviceMenu({ device, actions, children }: DeviceMenuProps) {
  const { id, name, backend, shardMs, link, handicap, state } = device;
  const menuId = useId();
  const menu = useRef<HTMLDivElement>(null);
  const induced = inducedState(handicap);
  const facts = [backend, shardMs !== null && `${shardMs.toFixed(0)} ms a shard`, link].filter(Boolean);

  function placeBelow({ currentTarget }: { currentTarget: HTMLElement }) {
    const { left, bottom } = currentTarget.getBoundingClientRect();
    menu.current?.style.setProperty("--left", `${left}px`);
    menu.current?.style.setProperty("--top", `${bottom}px`);
  }

  const choice = (label: string, chosen: Handicap | null, disabled: boolean) => (
    <button type="button" popovertarget={menuId} disabled={disabled} onClick={() => actions.induce(id, chosen)}>
      {label}
    </button>
  );

  return (
    <div class="device-menu">
      <button
        type="button"
        class="device-menu-button"
        title="Slow, freeze, restore or remove"
        popovertarget={menuId}
        disabled={state === "gone"}
        onClick={placeBelow}
      >
        {children ?? (
          <>
            <span class="device-menu-name">{name}</span> <InducedTag handicap={handicap} />
          </>
        )}
      </button>
      <div ref={menu} id={menuId} class="device-menu-choices" popover="auto" role="group" aria-label={name}>
        <b class="device-menu-name">{name}</b>
        <span class="faint">{facts.join(" · ")}</span>
        {choice("Slow down", SLOWED, induced === "slow")}
        {choice("Freeze", FROZEN, induced === "frozen")}
        {choice("Restore", null, induced === undefined)}
        <button type="button" popovertarget={menuId} onClick={() => actions.remove(id)}>
          Remove from the room
        </button>
      </div>
    </div>
  );
}

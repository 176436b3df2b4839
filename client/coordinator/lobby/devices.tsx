import type { ComponentChildren } from "preact";
import type { DeviceView } from "../../../shared/cluster/events.ts";
import type { LinkKind } from "../../../shared/link/link.ts";
import { counted } from "../../../shared/wording.ts";
import { type DeviceActions, DeviceMenu, InducedTag } from "../live/device-menu.tsx";
import { countPresent } from "../page-state.ts";

const LINKS: Record<LinkKind, string> = { webrtc: "direct", relay: "relayed", memory: "in memory" };
const ABSENCES: Partial<Record<DeviceView["state"], string>> = { silent: "not answering", gone: "left" };
const WITHHELD = {
  secure: "asks for a secure sum",
  privacy: "asks for row privacy",
  spent: "has spent its privacy budget",
};

interface DevicesProps {
  readonly devices: readonly DeviceView[];
  readonly actions: DeviceActions;
  readonly children?: ComponentChildren;
}

export function Devices({ devices, actions, children }: DevicesProps) {
  return (
    <section class="card device-list" aria-label="Devices">
      <div class="card-heading">
        <h2 aria-live="polite">{countPresent(devices)} connected</h2>
        <p class="faint">
          {devices.length === 0
            ? "Devices appear here as they join. They must be on the same network as this computer."
            : "Click a device to slow, freeze or remove it, or to make it lie. The time is what it needs for one gradient."}
        </p>
      </div>
      {children}
      <ul>
        {devices.map((device) => (
          <li key={device.id} data-state={device.state}>
            <DeviceMenu device={device} actions={actions}>
              <span class="device-menu-name">{device.name}</span>
              <InducedTag device={device} />
              <small class="faint">{ABSENCES[device.state] ?? describe(device)}</small>
              {device.brings && <small>{describeOffer(device.brings)}</small>}
            </DeviceMenu>
            {device.state === "loading" && <progress aria-label={`Loading ${device.name}`} value={device.loaded} />}
          </li>
        ))}
      </ul>
    </section>
  );
}

function describe({ backend, shardMs, link, setAside }: DeviceView): string {
  if (setAside) return `set aside: ${setAside}`;
  const speed = shardMs === null ? "starting…" : `${Number(shardMs.toPrecision(2))} ms`;
  return [backend, speed, LINKS[link]].filter(Boolean).join(" · ");
}

function describeOffer({ rows, copies, withheld }: NonNullable<DeviceView["brings"]>): string {
  if (withheld) return WITHHELD[withheld];
  if (rows === 0) return "brings no rows";
  return `brings ${counted(rows, "row")} · ${copies === 0 ? "private" : `allows ${counted(copies, "copy", "copies")}`}`;
}

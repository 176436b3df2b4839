import type { DeviceView } from "../../../shared/cluster/events.ts";
import { range } from "../../../shared/coding/lists.ts";
import type { RunView } from "../view.ts";
import { DeviceMenu, type Induce, InducedTag } from "./device-menu.tsx";
import { Pane } from "./pane.tsx";
import { percent } from "./words.ts";

const TROUBLES: Partial<Record<string, string>> = { silent: "silent", gone: "left", aside: "set aside" };

interface WorkersProps {
  readonly run: RunView;
  readonly devices: readonly DeviceView[];
  readonly onInduce: Induce;
}

function faultOf(device: DeviceView): string | undefined {
  return "fault" in device && typeof device.fault === "string" ? device.fault : undefined;
}

function Status({ device }: { device: DeviceView }) {
  const text = device.state === "loading" ? `loading ${percent(device.loaded)}` : TROUBLES[device.state];
  if (!text || (device.state === "silent" && device.handicap.frozen)) return <InducedTag handicap={device.handicap} />;
  return (
    <span class="worker-status" title={faultOf(device)}>
      {text}
    </span>
  );
}

export function WorkersPane({ run: { seats, seated, ending }, devices, onInduce }: WorkersProps) {
  return (
    <Pane name="workers" title="Seat and worker" head="Click one to slow or freeze it" foot={<b>Recovered?</b>}>
      {range(seats).map((seat) => {
        const holder = seated.findLast((device) => device.seat === seat);
        const device = devices.find(({ id }) => id === holder?.id);
        const number = <span class="worker-seat">{seat}</span>;
        return (
          <div key={`${seat} ${holder?.id}`} class="lane">
            {holder ? (
              <DeviceMenu device={device ?? { ...holder, state: "gone" }} onInduce={onInduce}>
                {number} <span class="device-menu-name">{holder.name}</span>{" "}
                <Status device={ending ? holder : (device ?? holder)} />
              </DeviceMenu>
            ) : (
              <span class="worker-empty">{number} empty seat</span>
            )}
          </div>
        );
      })}
    </Pane>
  );
}

/** The devices that the board does not explain: those set aside, and those that wait for a seat. */
export function Sidelines({ run, devices }: Omit<WorkersProps, "onInduce">) {
  const faults = devices.flatMap((device) => {
    const fault = device.state !== "gone" && faultOf(device);
    return fault ? `${device.name} was set aside: ${fault}` : [];
  });
  const spare = run.ending ? 0 : devices.filter(({ seat, state }) => seat === null && state === "idle").length;
  const lines = spare > 0 && run.rounds.length > 0 ? [...faults, `Waiting for a seat: ${spare}`] : faults;
  return lines.length > 0 ? <p class="faint">{lines.join(" · ")}</p> : null;
}

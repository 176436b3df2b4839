import type { DeviceView } from "../../../shared/cluster/events.ts";
import { holderOf, type RunView, seatIds } from "../view.ts";
import { type DeviceActions, DeviceMenu, InducedTag } from "./device-menu.tsx";
import { Pane } from "./pane.tsx";
import { percent } from "./words.ts";
import "./workers-pane.css";

const STATE_LABELS: Partial<Record<DeviceView["state"], string>> = {
  silent: "silent",
  gone: "left",
  aside: "set aside",
};

interface WorkersProps {
  readonly run: RunView;
  readonly devices: readonly DeviceView[];
  readonly actions: DeviceActions;
}

/** One line under a name: what is wrong or else any straggling, and whether it joined late or is relayed. */
function WorkerNote({ device, isNew }: { device: DeviceView; isNew: boolean }) {
  const { state, loaded, straggling, setAside: fault, link } = device;
  const trouble = state === "loading" ? `loading ${percent(loaded)}` : STATE_LABELS[state];
  const notes = [isNew && "joined late", link === "relay" && "relayed"].filter(Boolean);
  return (
    <span class="worker-status" title={fault ?? undefined}>
      {trouble && !(state === "silent" && straggling.frozen) ? <span>{trouble}</span> : <InducedTag device={device} />}{" "}
      <span class="faint">{notes.join(" · ")}</span>
    </span>
  );
}

export function WorkersPane({ run, devices, actions }: WorkersProps) {
  const { ending, plan } = run;
  return (
    <Pane name="workers" title="Workers" head="Click one to slow or freeze it" foot={<b>Recovered?</b>}>
      {seatIds(run).map((seat) => {
        const holder = holderOf(run, seat);
        const liar = run.liars.findLast((caught) => caught.seat === seat);
        const device = devices.find(({ id }) => id === holder?.id);
        return (
          <div key={`${seat} ${holder?.id}`} class="lane">
            {holder ? (
              <DeviceMenu device={device ?? { ...holder, state: "gone" }} actions={actions}>
                <span class="device-menu-name">{holder.name}</span>{" "}
                <WorkerNote
                  device={ending ? holder : (device ?? { ...holder, state: "gone" })}
                  isNew={seat >= plan.job.workers}
                />
              </DeviceMenu>
            ) : (
              <span class="worker-empty">{liar ? `${liar.name}, caught lying` : "empty seat"}</span>
            )}
          </div>
        );
      })}
    </Pane>
  );
}

/** The devices that the board does not explain: those set aside, and those that wait for a seat. */
export function UnseatedDevices({ run, devices }: Omit<WorkersProps, "actions">) {
  const faults = devices.flatMap((device) => {
    const fault = device.state === "aside" && device.setAside;
    return fault ? `${device.name} was set aside: ${fault}.` : [];
  });
  const spare = run.ending ? 0 : devices.filter(({ seat, state }) => seat === null && state === "idle").length;
  const lines = spare > 0 && run.rounds.length > 0 ? [...faults, `Waiting for a seat: ${spare}`] : faults;
  return lines.length > 0 ? <p class="faint">{lines.join(" · ")}</p> : null;
}

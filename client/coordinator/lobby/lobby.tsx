import type { DeviceView } from "../../../shared/cluster/events.ts";
import { type Controller, countPresent, type Progress } from "../controller.ts";
import { LessonCards } from "../lessons/lesson-cards.tsx";
import type { Session } from "../session.ts";
import { Devices } from "./devices.tsx";
import { Invitation } from "./invitation.tsx";
import "./lobby.css";

interface LobbyProps {
  readonly session: Session;
  readonly controller: Controller;
  readonly devices: DeviceView[];
  /** Of the programme that ran last. */
  readonly progress: Progress | undefined;
}

export function Lobby({ session, controller, devices, progress }: LobbyProps) {
  const present = countPresent(devices);
  return (
    <>
      <header class="lobby-header">
        <h1>tabgrad</h1>
        <p class="faint">The phones in this room train one model together, and do not wait for the slowest.</p>
        {progress && <button onClick={() => controller.show("stage")}>Back to the results</button>}
        <a href="/lab" target="_blank">
          Explore the codes in the lab
        </a>
      </header>
      <Invitation room={session} present={present} />
      <Devices devices={devices} onInduce={controller.induce} />
      <LessonCards present={present} onStart={(programme) => void controller.start(programme)} />
    </>
  );
}

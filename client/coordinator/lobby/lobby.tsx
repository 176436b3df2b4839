import { SITE_URL } from "../../common/site.ts";
import type { Controller } from "../controller.ts";
import { LessonCards } from "../lessons/lesson-cards.tsx";
import { countPresent, type PageState } from "../page-state.ts";
import { AbandonedRun } from "../recovery/abandoned-run.tsx";
import type { Session } from "../session.ts";
import { Checklist } from "./checklist.tsx";
import { Devices } from "./devices.tsx";
import { Invitation } from "./invitation.tsx";
import "./lobby.css";
import { LockButton } from "./lock.tsx";

interface LobbyProps {
  readonly session: Session;
  readonly controller: Controller;
  readonly page: PageState;
}

export function Lobby({ session, controller, page }: LobbyProps) {
  const { cluster, sequenceStatus, savedRun, abandoned } = page;
  const locked = page.access?.locked ?? false;
  const present = countPresent(cluster.devices);
  return (
    <>
      <header class="lobby-header">
        <h1>tabgrad</h1>
        <p class="faint">The phones in this room train one model together, and do not wait for the slowest.</p>
        {sequenceStatus && <button onClick={() => controller.show("stage")}>Back to the results</button>}
        <LockButton locked={locked} controller={controller} />
        <a href={`${SITE_URL}lab`} target="_blank">
          Explore the codes in the lab
        </a>
      </header>
      {abandoned && !savedRun && <AbandonedRun room={abandoned} controller={controller} />}
      <Invitation room={session} present={present} locked={locked} />
      <Devices devices={cluster.devices} actions={controller}>
        {present === 0 && !locked && <Checklist link={session.link} />}
      </Devices>
      <LessonCards present={present} onStart={(sequence) => void controller.start(sequence)} />
    </>
  );
}

import { useEffect, useState } from "preact/hooks";
import { isLocal } from "../../../shared/link/site-url.ts";
import { SITE_URL } from "../../common/site.ts";
import { useStore } from "../../common/store.ts";
import type { Session } from "../session.ts";
import { type JoinLink, typedAddress } from "./join-link.ts";
import { QrCode } from "./qr-code.tsx";

/** The smallest class that has a projective plane for its design. */
const DEMO_SIZE = 7;
/** A tab that has not joined by now was probably never opened. */
const TAB_PATIENCE_MS = 5000;

type Room = Pick<Session, "code" | "link">;

interface InvitationProps {
  readonly room: Room;
  readonly present: number;
  readonly locked: boolean;
}

/** Every way into the room. */
export function Invitation({ room: { code, link }, present, locked }: InvitationProps) {
  const { joinUrl } = useStore(link.view);
  return (
    <section class="card invitation" aria-label="How to join">
      <h2>{locked ? "The room is locked" : "Scan to join"}</h2>
      <ReachWarning link={link} />
      <QrCode text={joinUrl} label="QR code of the join link" />
      <dl>
        <dt>or go to</dt>
        <dd class="invitation-address">{typedAddress(joinUrl)}</dd>
        <dt>and type the room code</dt>
        <dd class="room-code">{code}</dd>
      </dl>
      <AddressPicker link={link} />
      <a href={joinUrl} target="_blank" rel="noreferrer">
        {joinUrl}
      </a>
      <TabOpener code={code} present={present} />
    </section>
  );
}

function ReachWarning({ link }: { link: JoinLink }) {
  const { joinUrl, online } = useStore(link.view);
  if (online && !isLocal(joinUrl)) return null;
  return (
    <p class="problem">
      {online
        ? "This link works only on this computer. Connect it to the phones' network, or open this page under an address that they can reach."
        : "This page has lost its server, so nobody can join. Check that tabgrad is running. After a change of network, open the address that it prints."}
    </p>
  );
}

function AddressPicker({ link }: { link: JoinLink }) {
  const { joinUrl, joinUrls } = useStore(link.view);
  if (joinUrls.length < 2) return null;
  return (
    <label class="address-picker">
      Network address
      <select value={joinUrl} onChange={({ currentTarget }) => link.pick(currentTarget.value)}>
        {joinUrls.map((url) => (
          <option key={url} value={url}>
            {new URL(url).hostname}
          </option>
        ))}
      </select>
    </label>
  );
}

/**
 * `noopener` gives each tab a process of its own, but hides whether it was blocked. So a blocker shows only in that
 * the tabs do not arrive.
 */
function TabOpener({ code, present }: { code: string; present: number }) {
  const [expected, setExpected] = useState(0);
  const [overdue, setOverdue] = useState(false);
  useEffect(() => {
    setOverdue(false);
    if (present >= expected) return setExpected(0);
    const timer = setTimeout(() => setOverdue(true), TAB_PATIENCE_MS);
    return () => clearTimeout(timer);
  }, [expected, present]);

  function openTabs(count: number) {
    for (let tab = 0; tab < count; tab++) open(`${SITE_URL}join/${code}`, "_blank", "noopener");
    setExpected(present + count);
  }

  const missing = DEMO_SIZE - present;
  return (
    <div class="tab-opener">
      <p class="faint">No phones at hand? Tabs on this computer will do.</p>
      <div class="row">
        <button onClick={() => openTabs(1)}>Open a worker tab</button>
        {missing > 1 && <button onClick={() => openTabs(missing)}>Open {missing} tabs</button>}
      </div>
      {overdue && (
        <p role="alert" class="problem">
          Not every tab has joined. If your browser blocked them, allow pop-ups for this page, or click the link above
          once for each tab.
        </p>
      )}
    </div>
  );
}

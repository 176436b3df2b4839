import { useEffect, useState } from "preact/hooks";
import { useStore } from "../../common/store.ts";
import type { JoinLink } from "./join-link.ts";

/** About as long as it takes to get a phone out and scan the code. */
const SHOW_AFTER_MS = 20_000;

/** What to check when nobody arrives. It appears once it has been mounted for a while. */
export function Checklist({ link }: { link: JoinLink }) {
  const { joinUrl, joinUrls } = useStore(link.view);
  const [overdue, setOverdue] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setOverdue(true), SHOW_AFTER_MS);
    return () => clearTimeout(timer);
  }, []);
  const { port, protocol } = new URL(joinUrl);
  return (
    <div class="checklist" aria-live="polite">
      {overdue && (
        <>
          <h3>Nobody has joined yet. If phones cannot open the link, check these:</h3>
          <ol>
            <li>The phones are on the same Wi-Fi as this computer, not on mobile data or a VPN.</li>
            {joinUrls.length > 1 && <li>The address is the right one. Try another under “Network address”.</li>}
            <li>This computer's firewall lets connections in on port {port || (protocol === "https:" ? 443 : 80)}.</li>
            <li>
              The Wi-Fi lets devices reach each other. Campus and guest networks often do not: put everyone on one
              hotspot, and the QR code will follow.
            </li>
          </ol>
        </>
      )}
    </div>
  );
}

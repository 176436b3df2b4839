import { drawSecret } from "../../../shared/link/signaling-client.ts";

const SECRET_KEY = "tabgrad-room";
/** How long the page before a reload may take to release its lock, or an open tab to answer. */
const ANSWER_TIMEOUT_MS = 1000;

/** The secret of this tab's room: the one from before a reload, unless that is in use, as in a duplicated tab. */
export async function claimRoom(): Promise<string> {
  const earlier = withTabStorage((storage) => storage.getItem(SECRET_KEY));
  const secret = earlier && !(await isInUse(earlier)) ? earlier : drawSecret();
  withTabStorage((storage) => storage.setItem(SECRET_KEY, secret));
  if (isSecureContext) void navigator.locks.request(secret, () => new Promise(() => {}));
  else {
    const channel = new BroadcastChannel(secret);
    channel.onmessage = ({ data }) => data === "anyone?" && channel.postMessage("here");
  }
  return secret;
}

/** Gives up this tab's room for another. */
export function moveToRoom(secret: string): void {
  withTabStorage((storage) => storage.setItem(SECRET_KEY, secret));
  location.reload();
}

/** A lock is held even by a tab that is too busy to answer, but a plain http address has no locks. */
export function isInUse(secret: string): Promise<boolean> {
  const signal = AbortSignal.timeout(ANSWER_TIMEOUT_MS);
  if (isSecureContext) return navigator.locks.request(secret, { signal }, () => false).catch(() => signal.aborted);
  const channel = new BroadcastChannel(secret);
  return new Promise<boolean>((resolve) => {
    channel.onmessage = ({ data }) => data === "here" && resolve(true);
    signal.onabort = () => resolve(false);
    channel.postMessage("anyone?");
  }).finally(() => channel.close());
}

/** A browser that blocks site data throws as soon as `sessionStorage` is read. */
function withTabStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

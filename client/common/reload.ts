const KEY = "tabgrad.reloads.v1";
/** Long enough to read why. */
const WAIT_MS = 5000;
/** A script that is lost this often is not lost by chance. */
const LIMIT = { reloads: 5, withinMs: 10 * 60_000 };

/**
 * Gets a lost script again, which takes a reload, because a browser may remember a failed import.
 * Returns the problem, with a word about the reload if there will be one.
 */
export function scheduleReload(problem: string): string {
  if (!countReload()) return problem;
  reloadOnceReachable();
  return `${problem} The page will reload by itself.`;
}

/** A reload during an outage would end on the browser's error page, where nothing tries again. */
function reloadOnceReachable(): void {
  setTimeout(() => {
    fetch(location.href, { method: "HEAD", cache: "no-store" }).then(
      ({ ok }) => (ok ? location.reload() : reloadOnceReachable()),
      reloadOnceReachable,
    );
  }, WAIT_MS);
}

/** Returns false if there have been too many, or if the browser denies the storage in which they are counted. */
function countReload(): boolean {
  try {
    const times = JSON.parse(sessionStorage.getItem(KEY) ?? "[]") as number[];
    const recent = times.filter((time) => Date.now() - time < LIMIT.withinMs);
    if (recent.length >= LIMIT.reloads) return false;
    sessionStorage.setItem(KEY, JSON.stringify([...recent, Date.now()]));
    return true;
  } catch {
    return false;
  }
}

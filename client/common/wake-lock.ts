/** Keeps the screen on until the result is called. A browser drops the lock of a hidden tab, so it is asked for again. */
export function keepAwake(): () => void {
  let lock: Promise<WakeLockSentinel | undefined> | undefined;
  function request(): void {
    // Plain http has no wake lock, and a phone that is saving power refuses it.
    if ("wakeLock" in navigator && !document.hidden) lock = navigator.wakeLock.request().catch(() => undefined);
  }
  request();
  document.addEventListener("visibilitychange", request);
  return () => {
    document.removeEventListener("visibilitychange", request);
    void lock?.then((held) => held?.release());
  };
}

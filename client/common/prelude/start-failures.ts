import { SUPPORTED_BROWSERS } from "../browsers.ts";
import { LOADING_NOTICE_ID } from "../loading-notice.ts";
import { scheduleReload } from "../reload.ts";

const LOST_SCRIPT = "A script of this page did not load.";

const FEATURES: Record<string, () => boolean> = {
  "JavaScript modules": () => "noModule" in document.createElement("script"),
  "Web Workers": () => typeof Worker !== "undefined",
};

/** Turns the loading notice into an alert when the page cannot start, and brings it back if a later script is lost. */
export function reportStartFailures(): void {
  const notice = document.getElementById(LOADING_NOTICE_ID);
  if (!notice) return;
  let reported = false;

  /** The first failure is the cause of any others. */
  const report = (problem: string) => {
    if (reported) return;
    reported = true;
    const alert = Object.assign(document.createElement("p"), { className: "problem", textContent: problem });
    alert.setAttribute("role", "alert");
    notice.firstElementChild?.replaceWith(alert);
    document.body.prepend(notice);
  };

  const missing = Object.keys(FEATURES).filter((name) => !FEATURES[name]());
  if (missing.length > 0) {
    report(`This browser has no ${missing.join(" and no ")}, which tabgrad needs.`);
    // The usual advice, to reload, is no use here.
    if (notice.lastElementChild) notice.lastElementChild.textContent = SUPPORTED_BROWSERS;
  }

  const onError = (event: Event) => {
    if (reported || document.getElementById("app")?.hasChildNodes()) return;
    if (event instanceof ErrorEvent) report(`This page could not start (${event.message}).`);
    else if (event.target instanceof HTMLScriptElement) report(scheduleReload(LOST_SCRIPT));
  };
  // A script's failure to load does not bubble, so it is captured.
  addEventListener("error", onError, true);
  addEventListener("vite:preloadError", () => report(LOST_SCRIPT));
}

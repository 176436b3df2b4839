import { afterEach, expect, test, vi } from "vitest";
import { keepAwake } from "./wake-lock.ts";

afterEach(() => vi.unstubAllGlobals());

function openPage(navigator) {
  const document = Object.assign(new EventTarget(), { hidden: false });
  vi.stubGlobal("document", document);
  vi.stubGlobal("navigator", navigator);
  return (hidden) => Object.assign(document, { hidden }).dispatchEvent(new Event("visibilitychange"));
}

test("asks again when the tab is shown, until it is let go", async () => {
  const release = vi.fn();
  const request = vi.fn(() => Promise.resolve({ release }));
  const setHidden = openPage({ wakeLock: { request } });
  const letGo = keepAwake();
  setHidden(true);
  setHidden(false);
  letGo();
  setHidden(false);
  expect(request).toHaveBeenCalledTimes(2);
  await vi.waitFor(() => expect(release).toHaveBeenCalledOnce());
});

test("does without where there is no wake lock", () => {
  openPage({});
  expect(keepAwake()).not.toThrow();
});

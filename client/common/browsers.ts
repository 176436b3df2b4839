/**
 * The oldest browsers whose syntax and CSS the build keeps to. Chrome 90 reads the same output as 91. Naming it would
 * rewrite `f?.(x)` as `f.call(this, x)`, which sends `this` to the other thread when `f` is a comlink proxy.
 */
export const BUILD_TARGETS = ["chrome91", "firefox114", "safari15", "ios15"];

export const SUPPORTED_BROWSERS =
  "A device can join with Safari or iOS 15, Chrome 90, Firefox 114 or later. " +
  "The coordinator and the lab need Safari 16.4, Chrome 117, Firefox 121 or later.";

/** For a failure that either the network or an old browser may have caused. */
export function describeCrash(cause: string): string {
  return `Part of this page stopped working (${cause}). Check the connection, and reload it. ${SUPPORTED_BROWSERS}`;
}

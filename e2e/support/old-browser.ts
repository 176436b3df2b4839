import type { BrowserContext } from "@playwright/test";

/** Removes what iOS 15.0 or Chrome 90 lacks, once in each page and Web Worker. It is sent as text, so it stands alone. */
function removeNewerFeatures(): void {
  if (self["isOldBrowser"]) return;
  self["isOldBrowser"] = true;
  const lists = "at findLast findLastIndex toReversed toSorted toSpliced with";
  const newer = [
    [Array.prototype, lists],
    [Object.getPrototypeOf(Uint8Array.prototype), lists],
    [Uint8Array, "fromBase64 fromHex"],
    [Uint8Array.prototype, "toBase64 toHex"],
    [String.prototype, "at isWellFormed toWellFormed"],
    [Array, "fromAsync"],
    [ArrayBuffer.prototype, "transfer transferToFixedLength resize"],
    [Object, "hasOwn groupBy"],
    [Map, "groupBy"],
    [Math, "f16round sumPrecise"],
    [Promise, "withResolvers try"],
    [Set.prototype, "union intersection difference symmetricDifference isSubsetOf isSupersetOf isDisjointFrom"],
    [self["Iterator"].prototype, "map filter take drop flatMap reduce toArray forEach some every find"],
    [AbortSignal, "timeout any"],
    [AbortSignal.prototype, "reason throwIfAborted"],
    [URL, "canParse parse"],
    [URLSearchParams.prototype, "size"],
    [Blob.prototype, "bytes"],
    [Response.prototype, "bytes"],
    [Crypto.prototype, "randomUUID"],
    [Object.getPrototypeOf(navigator), "locks wakeLock storage gpu"],
    [self.HTMLElement?.prototype, "inert popover showPopover hidePopover togglePopover"],
    [self.HTMLFormElement?.prototype, "requestSubmit"],
    [self.HTMLDialogElement?.prototype, "show showModal"],
    [self.CanvasRenderingContext2D?.prototype, "roundRect reset"],
    [self, "structuredClone BroadcastChannel OffscreenCanvas CompressionStream DecompressionStream"],
    [self, "Float16Array Iterator ImageDecoder reportError requestIdleCallback scheduler"],
    // A Web Worker cannot start another.
    [self.document ? undefined : self, "Worker"],
  ];
  for (const [owner, names] of newer) for (const name of names.split(" ")) delete owner?.[name];
  // TensorFlow.js looks for SIMD by validating a module that uses it.
  WebAssembly.validate = () => false;
}

/** An init script does not reach Web Workers, so the removal is put at the head of every script instead. */
export async function actAsOldBrowser(context: BrowserContext): Promise<void> {
  // Chromium lets a Web Worker whose script was intercepted fetch nothing from the local network itself.
  await context.route("**/*.wasm", async (route) => route.fulfill({ response: await route.fetch() }));
  await context.route("**/assets/*.js", async (route) => {
    const script = await (await fetch(route.request().url())).text();
    await route.fulfill({ contentType: "text/javascript", body: `(${removeNewerFeatures})();\n${script}` });
  });
}

import type { CDPSession, Page } from "playwright-core";

/** A buffer that is in flight during one reading is gone by the next. */
const READINGS = 3;
/**
 * The heap's own figures leave wasm out, and searching for it with `Runtime.queryObjects` crashes a Web Worker.
 * So this asks the engine that TensorFlow.js keeps in a global.
 */
const WASM_HEAP_BYTES = "globalThis._tfengine?.registry.wasm?.wasm.HEAPU8.length ?? 0";

export interface TabMemory {
  /** Live bytes in the page and all its Web Workers: objects, array buffers and wasm heaps. */
  readonly bytes: number;
  /** The part of that which is wasm heaps. */
  readonly wasm: number;
  readonly threads: number;
}

/** Playwright gives no DevTools session on a Web Worker, so its messages travel inside those of its parent's. */
type Send = CDPSession["send"];

/** What a tab holds after garbage collection. It may go on training meanwhile. */
export async function tabMemory(page: Page): Promise<TabMemory> {
  const session = await page.context().newCDPSession(page);
  try {
    const { targetInfo: tab } = await session.send("Target.getTargetInfo");
    const { targetInfos } = await session.send("Target.getTargets");
    const threads = targetInfos.filter(
      ({ type, parentFrameId }) => type === "worker" && parentFrameId === tab.targetId,
    );
    if (threads.length !== page.workers().length) {
      throw new Error("This browser does not say which tab a Web Worker is in. Set CHROME_PATH to a newer Chromium.");
    }
    let [heap, wasm] = [0, 0];
    for (const { targetId } of [tab, ...threads]) {
      const send = await attach(session, targetId);
      heap += await liveBytes(send);
      wasm += await wasmBytes(send);
    }
    return { bytes: heap + wasm, wasm, threads: 1 + threads.length };
  } finally {
    await session.detach();
  }
}

async function liveBytes(send: Send): Promise<number> {
  const readings: number[] = [];
  while (readings.length < READINGS) {
    await send("HeapProfiler.collectGarbage");
    const usage = await send("Runtime.getHeapUsage");
    readings.push(usage.usedSize + usage.embedderHeapUsedSize + usage.backingStorageSize);
  }
  return Math.min(...readings);
}

async function wasmBytes(send: Send): Promise<number> {
  const { result } = await send("Runtime.evaluate", { expression: WASM_HEAP_BYTES });
  return Number(result.value);
}

/** The target takes one call at a time. */
async function attach(session: CDPSession, targetId: string): Promise<Send> {
  const { sessionId } = await session.send("Target.attachToTarget", { targetId, flatten: false });
  let settle: ((reply: { result?: unknown; error?: { message: string } }) => void) | undefined;
  session.on("Target.receivedMessageFromTarget", (event) => {
    const reply = JSON.parse(event.message) as { id?: number; result?: unknown };
    if (event.sessionId === sessionId && reply.id !== undefined) settle?.(reply);
  });
  let id = 0;
  return (method, params) =>
    new Promise((resolve, reject) => {
      settle = ({ result, error }) =>
        error ? reject(new Error(`${method}: ${error.message}`)) : resolve(result as never);
      const message = JSON.stringify({ id: ++id, method, params });
      session.send("Target.sendMessageToTarget", { sessionId, message }).catch(reject);
    });
}

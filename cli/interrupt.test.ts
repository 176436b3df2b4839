import { PassThrough } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { afterEach, expect, it, vi } from "vitest";
import { interruptible } from "./interrupt.ts";

class Keyboard extends PassThrough {
  isRaw = false;

  setRawMode(raw) {
    this.isRaw = raw;
    return this;
  }

  async press(keys) {
    this.write(keys);
    await setImmediate();
  }
}

afterEach(() => vi.restoreAllMocks());

it.each(["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"])("asks the work to finish at %s", async (name) => {
  await interruptible(async (signal) => {
    process.emit(name);
    expect(signal.aborted).toBe(true);
  });
});

it("reads Ctrl-C from a Windows console as a key, and then gives the console back", async () => {
  const keyboard = new Keyboard();
  await interruptible(async (signal) => {
    expect(keyboard.isRaw).toBe(true);
    await keyboard.press("c\r");
    expect(signal.aborted).toBe(false);
    await keyboard.press("\x03");
    expect(signal.aborted).toBe(true);
  }, keyboard);
  expect([keyboard.isRaw, keyboard.isPaused()]).toEqual([false, true]);
});

it("quits at a second Ctrl-C but not at an echo of the first, and leaves the console as it was", async () => {
  const keyboard = new Keyboard();
  const now = vi.spyOn(performance, "now").mockReturnValue(0);
  const exit = vi.spyOn(process, "exit").mockReturnValue();
  await interruptible(async () => {
    await keyboard.press("\x03");
    await keyboard.press("\x03");
    expect(exit).not.toHaveBeenCalled();
    now.mockReturnValue(1000);
    await keyboard.press("\x03");
    expect(exit).toHaveBeenCalledWith(1);
    expect(keyboard.isRaw).toBe(false);
  }, keyboard);
});

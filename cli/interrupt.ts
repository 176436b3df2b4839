import type { ReadStream } from "node:tty";

/** Windows raises SIGBREAK at Ctrl-Break, and SIGHUP when the console's window closes. */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"] as const;
/** Under npm, one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO_MS = 500;
const CTRL_C = "\x03";

/** While `work` runs, the first Ctrl-C asks it to finish early, and a second ends the process. */
export async function interruptible<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
  keyboard = windowsConsole(),
): Promise<Result> {
  const controller = new AbortController();
  let firstAt: number | undefined;
  const interrupt = () => {
    firstAt ??= performance.now();
    if (performance.now() - firstAt > ECHO_MS) {
      releaseKeyboard?.();
      process.exit(1);
    }
    controller.abort();
  };
  const releaseKeyboard = keyboard && captureCtrlC(keyboard, interrupt);
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(controller.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
    releaseKeyboard?.();
  }
}

/**
 * A Windows console sends Ctrl-C to every process that is attached to it, and Playwright detaches the browser only on
 * other systems. The browser could then end with the model still in it.
 */
function windowsConsole(): ReadStream | undefined {
  return process.platform === "win32" && process.stdin.isTTY ? process.stdin : undefined;
}

/** In raw mode Ctrl-C is a key like any other, and no process gets a signal. Returns a function that ends this. */
function captureCtrlC(keyboard: ReadStream, onCtrlC: () => void): () => void {
  const read = (keys: Buffer) => {
    if (keys.includes(CTRL_C)) onCtrlC();
  };
  keyboard.setRawMode(true).on("data", read).resume();
  return () => void keyboard.off("data", read).pause().setRawMode(false);
}

import { installAdvice } from "../../cli/browser.ts";
import { messageOf } from "../../shared/input-error.ts";

export interface Download {
  readonly name: string;
  /** The executable, once it is fetched. */
  readonly path: string;
  readonly fetch: () => void;
  /** Removes a copy that does not start, which `findBrowser` would prefer to those after it. */
  readonly discard?: () => void;
  /** What may help if it does not start. */
  readonly remedy?: string;
}

interface Machine {
  readonly installed?: string;
  /** In the order in which `findBrowser` looks for them. */
  readonly downloads: readonly Download[];
  readonly exists: (path: string) => boolean;
  /** Rejects with the reason why the browser does not start. */
  readonly start: (path: string) => Promise<void>;
  readonly say: (message: string) => void;
}

/**
 * Resolves to a browser that starts, and downloads one only if there is none.
 * @throws an error that says what was tried and what to install.
 */
export async function provideBrowser({ installed, downloads, exists, start, say }: Machine): Promise<string> {
  if (installed) {
    await start(installed).catch((error) => {
      const remedy = "Set CHROME_PATH to another, or unset it and set TABGRAD_IGNORE_SYSTEM_BROWSER=1 to download one.";
      throw new Error(`The browser ${installed} did not start (${messageOf(error)}). ${remedy}`);
    });
    return installed;
  }

  async function check({ path, discard, remedy = "" }: Download): Promise<string> {
    await start(path).catch((error) => {
      discard?.();
      throw new Error(`It did not start (${messageOf(error)}). ${remedy}`.trim());
    });
    return path;
  }

  for (const download of downloads.filter(({ path }) => exists(path))) {
    try {
      return await check(download);
    } catch (error) {
      say(`${download.name} was downloaded earlier. ${messageOf(error)}`);
    }
  }
  const failures: string[] = [];
  for (const download of downloads) {
    say(`No working browser was found. Downloading ${download.name}…`);
    try {
      download.fetch();
      return await check(download);
    } catch (error) {
      failures.push(`${download.name}: ${messageOf(error)}`);
    }
  }
  throw new Error([...failures, `The tests need Chromium, Chrome or Edge. ${installAdvice()}`].join("\n"));
}

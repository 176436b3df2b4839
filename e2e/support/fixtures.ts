import { test as base } from "@playwright/test";
import { startServer } from "../../signaling-server/server.ts";
import { clientDir } from "../../training/client-dir.ts";

export { expect } from "@playwright/test";

/** Each scenario gets a server of its own, on a free port. */
export const test = base.extend<{ server: Awaited<ReturnType<typeof startServer>> }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  async server({}, use) {
    const server = await startServer({ port: 0, clientDir: clientDir() });
    await use(server);
    await server.close();
  },
  baseURL: ({ server }, use) => use(server.localUrl),
});

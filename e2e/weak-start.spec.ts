import { CoordinatorPage } from "./support/coordinator-page.ts";
import { expect, test } from "./support/fixtures.ts";

const PHONE = { viewport: { width: 390, height: 844 } };
/** A route cannot make a WebSocket fail, so the server is made to turn each down, and the phone polls. */
const WITHOUT_WEBSOCKETS = `WebSocket = class extends WebSocket { constructor(url) { super(url + "&sid=unknown"); } }`;
/** What is lost, and what the phone says meanwhile. */
const LOSSES = {
  server: ["**/socket.io/**", /does not answer/],
  page: ["**/assets/worker-*.js", /will reload by itself/],
  engine: ["**/assets/engine-*.js", /will reload by itself/],
  peerjs: ["**/assets/bundler-*.js", /will reload by itself/],
  learning: ["**/assets/learning-*.js", /will reload by itself/],
} as const;

test("a phone that loses the server or a script as it starts says so, and joins by itself", async ({
  page,
  browser,
}) => {
  await page.goto("/");
  const joinUrl = await new CoordinatorPage(page).joinUrl();
  const phones = Object.entries(LOSSES).map(async ([name, [files, reason]]) => {
    const phone = await browser.newPage(PHONE);
    let failing = true;
    await phone.route(files, (route) => (failing ? route.abort() : route.continue()));
    if (name === "server") await phone.addInitScript(WITHOUT_WEBSOCKETS);
    await phone.goto(`${joinUrl}?name=${name}`);
    await expect(phone.getByRole("alert").filter({ hasText: reason }), name).toBeVisible();
    failing = false;
    await phone.screenshot({ path: test.info().outputPath(`${name}.png`) });
    await expect(page.getByRole("listitem").filter({ hasText: new RegExp(`${name}.*wasm`) }), name).toBeVisible();
    return phone;
  });
  for (const phone of await Promise.all(phones)) await phone.close();
});

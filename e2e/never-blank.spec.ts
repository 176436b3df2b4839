import { CoordinatorPage } from "./support/coordinator-page.ts";
import { expect, test } from "./support/fixtures.ts";

const PAGES = ["/", "/lab", "/join"];

async function expectExplained(page, cause: RegExp) {
  await expect(page.getByRole("alert").filter({ hasText: cause }).first()).toBeVisible();
  await expect(page.getByText(/iOS 15, Chrome 90/).first()).toBeVisible();
}

test("a page says that it is loading until its scripts have come", async ({ page }) => {
  const { promise: arrival, resolve: arrive } = deferred();
  await page.route("**/*.js", (route) => arrival.then(() => route.continue()));
  await page.goto("/join", { waitUntil: "commit" });
  await expect(page.getByText("Loading tabgrad")).toBeVisible();
  arrive();
  await expect(page.getByLabel("Room code")).toBeVisible();
  await expect(page.getByText("Loading tabgrad")).toBeHidden();
});

test("each page explains a script that is lost or unreadable, and a missing feature", async ({ page }) => {
  const entries = /assets\/(index|lab|worker)-[\w-]+\.js/;
  const faults = [
    [/script of this page did not load/, () => page.route(entries, (route) => route.abort())],
    [/could not start.*SyntaxError/, () => page.route(entries, (route) => route.fulfill(script("a ?! b")))],
    [/has no Web Workers/, () => page.unroute(entries).then(() => page.addInitScript("delete window.Worker"))],
  ] as const;
  for (const [cause, induce] of faults) {
    await induce();
    for (const path of PAGES) {
      await page.goto(path);
      await expectExplained(page, cause);
    }
  }
  await page.screenshot({ path: test.info().outputPath("missing-feature.png") });
});

test("the coordinator and the lab explain a Web Worker that does not load", async ({ page, context }) => {
  await context.route(/assets\/(engine|curve-thread)-/, (route) => route.abort());
  for (const path of ["/lab", "/"]) {
    await page.goto(path);
    await expect(page.getByText(/Web Worker's script did not load.*iOS 15, Chrome 90/)).toBeVisible();
  }
  await page.screenshot({ path: test.info().outputPath("no-engine.png") });
});

test("a run fails, and does not hang, when the Web Worker within the engine does not load", async ({ page }) => {
  // Playwright cannot intercept what starts a nested Web Worker, so the engine is made to ask for the wrong file.
  await page.route("**/assets/engine-*.js", async (route) => {
    const engine = await (await fetch(route.request().url())).text();
    await route.fulfill(script(engine.replace("model-thread-", "missing-")));
  });
  await page.goto("/");
  const coordinator = new CoordinatorPage(page);
  await expect(page.getByRole("log", { name: "Notices" })).toContainText("did not load");
  await coordinator.button("Dismiss").click();
  await coordinator.openWorkers(2);
  await coordinator.button("Start").click();
  await expectExplained(page, /stopped working/);
});

test("a phone explains an engine, or a part of it, that does not load", async ({ page, context }) => {
  await page.goto("/");
  const joinUrl = await new CoordinatorPage(page).joinUrl();
  for (const lost of ["engine", "learning", "wasm", "bundler"]) {
    const phone = await context.newPage();
    await phone.route(`**/assets/${lost}-*.js`, (route) => route.abort());
    await phone.goto(joinUrl);
    await test.step(lost, () => expectExplained(phone, /did not load/));
    await phone.screenshot({ path: test.info().outputPath(`${lost}.png`) });
    await phone.close();
  }
});

function script(body: string) {
  return { contentType: "text/javascript", body };
}

function deferred() {
  let resolve;
  const promise = new Promise((settle) => (resolve = settle));
  return { promise, resolve };
}

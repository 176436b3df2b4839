import { type TabRoom, withTabRoom } from "../cli/tab-room.ts";
import { median } from "../shared/lists.ts";
import { flagName } from "../shared/settings.ts";
import { type Effort, QUICK_ROUNDS, seeds } from "./effort.ts";
import { printTable, target, times } from "./markdown.ts";
import { inColdTabs, run, type Settings, WORKERS } from "./runs.ts";

const ROUNDS = 300;
const LEAST_RATIO = 0.9;
const PROJECTOR = { width: 1920, height: 1080 };
const LONGEST_RUN_MS = 600_000;
/** Spelled out, since the page may have defaults of its own. */
const JOB = { workers: WORKERS, scheme: "adaptive", model: "mlp", partition: "iid", pace: 0, straggle: "none" };

/** Trains as a lecturer would, and returns the seconds that the rounds took. */
async function trainInPage(room: TabRoom, settings: Settings): Promise<number> {
  const context = room.coordinator.context();
  const query = new URLSearchParams(Object.entries(settings).map(([name, value]) => [flagName(name), String(value)]));
  const page = await context.newPage();
  await page.setViewportSize(PROJECTOR);
  await page.goto(`/?${query.toString()}`);
  const link = await page.locator('a[href*="/join/"]').first().getAttribute("href");
  const { pathname } = new URL(link ?? "", page.url());
  for (let opened = 0; opened < WORKERS; opened++) await (await context.newPage()).goto(pathname);
  await page.getByText(`${WORKERS} connected`).waitFor();
  await page.bringToFront();
  await page.getByRole("button", { name: "Start", exact: true }).click();

  // A plain selector, since searching by role would itself cost the page time while it trains.
  const heading = page.locator(".board-heading h2", { hasText: `Round ${settings.rounds} ` });
  const period = await heading.locator("time").getAttribute("datetime", { timeout: LONGEST_RUN_MS });
  const seconds = Number(period?.slice("PT".length, -"S".length));
  console.error(`  in the page: ${settings.rounds} rounds, ${seconds.toFixed(1)} s`);
  return seconds;
}

export async function benchView({ repeats, quick }: Effort): Promise<void> {
  const rounds = quick ? QUICK_ROUNDS : ROUNDS;
  const pairs = [];
  for (const seed of seeds(repeats)) {
    const settings = { ...JOB, rounds, seed };
    const headless = await inColdTabs((room) => run(room, settings));
    const pageSeconds = await withTabRoom({}, (room) => trainInPage(room, settings));
    pairs.push({ headless: rounds / headless.seconds, page: rounds / pageSeconds });
  }
  const ratios = pairs.map(({ headless, page }) => page / headless);
  printTable(
    "What the live view costs",
    [
      {
        "Rounds a second, headless": median(pairs.map(({ headless }) => headless)).toFixed(2),
        "With the page": median(pairs.map(({ page }) => page)).toFixed(2),
        Ratio: times(median(ratios)),
        "Each pair": ratios.map(times).join(", "),
        ...target(`above ${LEAST_RATIO}×`, median(ratios) > LEAST_RATIO),
      },
    ],
    `${WORKERS} tabs, ${rounds} rounds, and the page at ${PROJECTOR.width} × ${PROJECTOR.height}. ` +
      `Medians over ${repeats} pair(s) of runs, each run in a new browser.`,
  );
}

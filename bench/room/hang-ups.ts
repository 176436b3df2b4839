import type { Page } from "playwright-core";

/** What a phone shows when its link has ended, and what the coordinator shows when a device's has. */
const ON_A_PHONE = /The link to the coordinator ended: [^.]*/g;
const ON_THE_COORDINATOR = /Worker \d+ left: [^.]*/g;

/** The devices whose link has ended, as either end tells its user. A device that comes back still counts. */
export class HangUps {
  /** The first reason for each, by its name. */
  readonly reasons = new Map<string, string>();

  watchPhone(page: Page, name: string): Promise<void> {
    return watchText(page, "body", ON_A_PHONE, (text) => this.add(name, text));
  }

  watchCoordinator(page: Page): Promise<void> {
    return watchText(page, "[role=log]", ON_THE_COORDINATOR, (text) => this.add(text.split(" left: ")[0], text));
  }

  private add(name: string, reason: string): void {
    if (this.reasons.has(name)) return;
    this.reasons.set(name, reason);
    console.error(`  ${name} hung up. ${reason}.`);
  }
}

/** Tells of each match that an element ever shows, however briefly, in this document and any that the page loads later. */
async function watchText(page: Page, selector: string, pattern: RegExp, tell: (text: string) => void): Promise<void> {
  const script = `new MutationObserver(() =>
    document.querySelector(${JSON.stringify(selector)})?.textContent.match(${String(pattern)})?.forEach((text) => tellBench(text)),
  ).observe(document, { subtree: true, childList: true, characterData: true })`;
  await page.exposeFunction("tellBench", tell);
  await page.addInitScript(script);
  await page.evaluate(script);
}

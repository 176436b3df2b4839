import { expect, type Page } from "@playwright/test";

/** The coordinator's page, as its user works it. */
export class CoordinatorPage {
  constructor(private readonly page: Page) {}

  get status() {
    return this.page.getByRole("status", { name: "Progress" });
  }

  get conclusion() {
    return this.page.getByRole("note", { name: "Conclusion" });
  }

  button(name: string | RegExp) {
    return this.page.getByRole("button", { name, exact: true });
  }

  async joinUrl(): Promise<string> {
    return (await this.page.getByRole("link", { name: /\/join\// }).getAttribute("href")) ?? "";
  }

  /** Opens an empty room's first workers, and waits until they have joined. */
  async openWorkers(count: number): Promise<void> {
    for (let tab = 0; tab < count; tab++) await this.button("Open a worker tab").click();
    await this.connected(count);
    await this.page.bringToFront();
  }

  async connected(count: number): Promise<void> {
    await this.page.getByText(`${count} connected`, { exact: true }).waitFor();
  }

  /** Presses a button that starts a run, a race or a lesson, and waits for its end. */
  async play(button: string | RegExp = "Start"): Promise<void> {
    await this.button(button).click();
    await expect(this.status).toHaveText(/Finished|Stopped/);
    expect(await this.page.getByRole("alert").filter({ hasText: /./ }).allTextContents()).toEqual([]);
  }
}

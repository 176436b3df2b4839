import { readFile } from "node:fs/promises";
import { expect, type Page } from "@playwright/test";

export function upload(name: string, content: string | Uint8Array) {
  return { name, mimeType: "application/octet-stream", buffer: Buffer.from(content) };
}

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

  /** Gives it a table, and waits until that has been read. */
  async dropData(file: ReturnType<typeof upload>): Promise<void> {
    await this.page.getByLabel(/^Drop a CSV/).setInputFiles(file);
    await this.page.getByText(/rows in \d+ classes/).waitFor();
  }

  async download(button: string): Promise<Buffer> {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.button(button).click()]);
    return readFile(await download.path());
  }

  /** Presses a button that starts a run, a race or a lesson, and waits for its end. */
  async play(button: string | RegExp = "Start"): Promise<void> {
    await this.button(button).click();
    await expect(this.status).toHaveText(/Finished|Stopped/);
    expect(await this.page.getByRole("alert").filter({ hasText: /./ }).allTextContents()).toEqual([]);
  }
}

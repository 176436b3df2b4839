import { type BrowserContext, expect, type Page } from "@playwright/test";
import { packDataset } from "../../shared/cluster/packed-rows.ts";
import { parseJob } from "../../shared/job.ts";
import { fewDigits } from "../support/digits.ts";

/** Under `wait-all`, a round ends only if both workers' replies arrive. */
const JOB = parseJob({ scheme: "wait-all", workers: 2, model: "linear", backend: "wasm", rounds: 20 });

export async function openTabs(context: BrowserContext, url: string, count: number): Promise<void> {
  for (let tab = 0; tab < count; tab++) await (await context.newPage()).goto(url);
}

/** Makes the page the coordinator of a new room. */
export async function openRoom(page: Page, origin: string) {
  await page.goto(`${origin}/headless`);
  const buffer = Buffer.from(packDataset(await fewDigits()));
  await page.setInputFiles("#dataset", { name: "digits", mimeType: "application/octet-stream", buffer });
  const { code, joinUrl } = await page.evaluate(() => {
    window.tabgradEvents = () => {};
    return window.tabgrad.open();
  });
  return {
    code,
    joinUrl,
    openWorkers: (count = 2, url = joinUrl) => openTabs(page.context(), url, count),
    async expectTrainingOver(link: "webrtc" | "relay") {
      const report = await page.evaluate(async (job) => (await window.tabgrad.train(job)).report, JOB);
      expect(report.workers).toMatchObject(Array(2).fill({ link, backend: "wasm" }));
      expect(report.rounds.map(({ responders }) => responders.length)).toEqual(Array(JOB.rounds).fill(2));
      expect(report.accuracy).toBeGreaterThan(0.6);
      return report;
    },
  };
}

/** An init script that leaves WebRTC no way but through TURN, and keeps the page's connections. */
export function forbidDirectPaths(): void {
  const connections = (window["connections"] = []);
  window.RTCPeerConnection = new Proxy(RTCPeerConnection, {
    construct(Real, [config]) {
      connections.push(new Real({ ...config, iceTransportPolicy: "relay" }));
      return connections.at(-1);
    },
  });
}

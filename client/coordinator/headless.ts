import type {} from "../../shared/cluster/automation.ts";
import { openSession } from "./session.ts";

const session = openSession((events) => window.tabgradEvents(events));

window.tabgrad = {
  async open() {
    const { code, joinUrl } = await session;
    return { code, joinUrl };
  },
  async train(job) {
    const { engine } = await session;
    const { report, files } = await engine.train(job, document.querySelector("input")?.files?.[0]);
    const encoded = await Promise.all(
      Object.entries(files).map(async ([name, bytes]) => [name, await base64(bytes)] as const),
    );
    return { report, files: Object.fromEntries(encoded) };
  },
  stop: async () => (await session).engine.stop(),
};

function base64(bytes: Uint8Array): Promise<string> {
  const reader = new FileReader();
  reader.readAsDataURL(new Blob([bytes as BlobPart]));
  return new Promise((resolve) => (reader.onload = () => resolve((reader.result as string).split(",")[1])));
}

import { proxy } from "comlink";
import { unzipSync } from "fflate";
import type { DataFile } from "../../shared/data/dataset.ts";
import type {} from "./automation.ts";
import type { JoinLink } from "./lobby/join-link.ts";
import { openSession, type Session } from "./session.ts";

let opening: Promise<Session> | undefined;

function session(earlierSecret?: string): Promise<Session> {
  const usesMnist = () => !chosen("#dataset");
  return (opening ??= openSession((events) => window.tabgradEvents(events), { usesMnist, earlierSecret }));
}

window.tabgrad = {
  async open(earlierSecret) {
    const { code, joinUrl, link, secret } = await session(earlierSecret);
    await announceJoinUrl(link);
    return { code, joinUrl, secret };
  },
  async train(job, saves) {
    const { engine } = await session();
    const inputs = {
      data: chosen("#dataset"),
      model: await unzipped(chosen("#model")),
      resume: chosen("#checkpoint"),
    };
    const save = async (bytes: Uint8Array) => window.tabgradSave(await base64(bytes));
    const { report, files } = await engine.train(job, inputs, saves ? proxy(save) : undefined);
    const encoded = await Promise.all(
      Object.entries(files).map(async ([name, bytes]) => [name, await base64(bytes)] as const),
    );
    return { report, files: Object.fromEntries(encoded) };
  },
  stop: async () => (await session()).engine.stop(),
};

/** Now, and again whenever the network changes. */
async function announceJoinUrl({ view }: JoinLink): Promise<void> {
  let announced: string | undefined;
  function announce(): unknown {
    const { joinUrl } = view.value;
    if (joinUrl === announced) return;
    announced = joinUrl;
    return window.tabgradEvents([{ type: "room", joinUrl }]);
  }
  await announce();
  view.follow(announce);
}

function chosen(input: string): File | undefined {
  return document.querySelector<HTMLInputElement>(input)?.files?.[0];
}

async function unzipped(zip: File | undefined): Promise<DataFile[] | undefined> {
  if (!zip) return undefined;
  return Object.entries(unzipSync(new Uint8Array(await zip.arrayBuffer()))).map(([path, bytes]) => ({ path, bytes }));
}

function base64(bytes: Uint8Array): Promise<string> {
  const reader = new FileReader();
  reader.readAsDataURL(new Blob([bytes as BlobPart]));
  return new Promise((resolve) => (reader.onload = () => resolve((reader.result as string).split(",")[1])));
}

import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { scratchFolder } from "../training/testing/scratch-folder.ts";
import { fetchMobileNet } from "./mobilenet.ts";
import { startServer } from "./server.ts";
import { startPublisher } from "./testing/publisher.ts";

const { at } = scratchFolder();
const FILES = [
  { path: "model.json", bytes: Buffer.from('{"layers":[]}') },
  { path: "weights.bin", bytes: Buffer.from("weights") },
];

async function publish(name) {
  const publisher = await startPublisher(FILES, at(name));
  onTestFinished(publisher.close);
  return publisher;
}

it("downloads once, and then works offline", async () => {
  const { model, requests, close } = await publish("once");
  expect(await fetchMobileNet(model)).toEqual(FILES);
  await close();
  expect(await fetchMobileNet(model)).toEqual(FILES);
  expect(requests).toHaveLength(2);
});

it.each([
  ["other bytes", Buffer.from("forged!"), /SHA-256/],
  ["far too many", Buffer.alloc(5 * 2 ** 20), /larger than/],
])("keeps nothing of a download with %s", async (name, bytes, message) => {
  const { model, serves } = await publish(name);
  serves.set("/weights.bin", bytes);
  await expect(fetchMobileNet(model)).rejects.toThrow(message);
  expect(existsSync(join(model.cache, "weights.bin"))).toBe(false);
});

it("replaces a damaged file in the cache", async () => {
  const { model } = await publish("damaged");
  await fetchMobileNet(model);
  for (const { path } of FILES) writeFileSync(join(model.cache, path), "cut");
  expect(await fetchMobileNet(model)).toEqual(FILES);
});

it("says offline which files to put where", async () => {
  const { model, close } = await publish("offline");
  await close();
  const remedy = `Fetch model.json and weights.bin from ${model.url} on another machine, and put them in ${model.cache}.`;
  await expect(fetchMobileNet(model)).rejects.toThrow(remedy);
});

it("is served to pages, and downloaded only when the first asks", async () => {
  const { model, serves, requests } = await publish("served");
  const server = await startServer({ port: 0, clientDir: at("pages"), mobileNet: model });
  onTestFinished(() => server.close());
  const get = (name, headers?) => fetch(new URL(`/data/mobilenet/${name}`, server.localUrl), { headers });
  expect((await get("other.bin")).status).toBe(404);
  expect(requests).toEqual([]);

  serves.delete("/model.json");
  expect(await (await get("model.json")).text()).toContain(model.cache);
  expect(await (await get("model.json", { "x-forwarded-for": "192.0.2.1" })).text()).not.toContain(model.cache);

  serves.set("/model.json", FILES[0].bytes);
  requests.length = 0;
  const responses = await Promise.all([get("weights.bin"), get("weights.bin")]);
  expect(await Promise.all(responses.map((response) => response.text()))).toEqual(["weights", "weights"]);
  expect(requests).toHaveLength(2);
});

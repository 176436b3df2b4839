import { zipSync } from "fflate";
import { afterEach, beforeAll, expect, it, vi } from "vitest";
import { tabgrad } from "../cli/testing/tabgrad.ts";
import { decodeImage } from "../shared/data/images/decode.ts";
import { png } from "../shared/data/testing/pictures.ts";
import { scene, SCENES, scenes } from "../shared/data/testing/scenes.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { teachableMachineExport } from "../shared/learning/testing/saved-models.ts";
import { scratchFolder } from "./testing/scratch-folder.ts";
import { throughSnippet } from "./testing/snippet.ts";
import { train } from "./train.ts";

const { at, write, writeFolder, writeTable } = scratchFolder();
const JOB = { data: writeFolder("views", scenes(15)), features: at("export"), workers: 3, rounds: 150 };
afterEach(() => vi.restoreAllMocks());

beforeAll(async () => {
  await startBackend("wasm");
  const { files } = await teachableMachineExport();
  writeFolder("export", files);
  write("export.zip", zipSync(Object.fromEntries(files.map(({ path, bytes }) => [path, bytes]))));
});

it("trains only a head, and exports one model that takes images", async () => {
  const details = [];
  const { report } = await train(JOB, { out: at("out"), onEvent: ({ detail }) => details.push(detail) });
  expect(report).toMatchObject({ accuracy: 1, parameters: 17 * 128 + 129 * 3, warnings: [] });
  expect(details).toContain("Extracting features: image 45 of 45.");

  const predict = async (path) => JSON.parse((await tabgrad(["predict", at("out"), path, "--json"])).stdout);
  const unseen = writeFolder(
    "unseen",
    Object.keys(SCENES).map((name) => scene(name, 99)),
  );
  expect((await predict(unseen)).map(({ label }) => label)).toEqual(Object.keys(SCENES));

  const photo = { path: "sized.png", bytes: png(48, 48, (x) => [5 * x, 110, 120]) };
  const [{ label, confidence }] = await predict(write(photo.path, photo.bytes));
  const pixels = [...(await decodeImage(photo)).pixels];
  expect(throughSnippet(at("out"), [pixels])).toEqual([{ label, confidence: expect.closeTo(confidence, 4) }]);
});

it("gives one result from the folder, its model.json and its zip, and on resuming", async () => {
  const run = async (features, options) => (await train({ ...JOB, features, rounds: 4 }, options)).weights;
  const weights = await run(at("export"));
  expect(await run(at("export", "model.json"))).toEqual(weights);
  await train({ ...JOB, features: at("export.zip"), rounds: 2 }, { out: at("half") });
  expect((await train({ rounds: 4 }, { resume: at("half", "checkpoint.tabgrad") })).weights).toEqual(weights);
});

it("takes a model that it exported as an extractor", async () => {
  const first = await train({ ...JOB, rounds: 2 }, { out: at("first") });
  const second = await train({ ...JOB, features: at("first"), rounds: 2 }, { out: at("second") });
  expect(second.weights).toEqual(first.weights);
});

it.each([
  [{ data: "mnist" }, /takes PNG or JPEG images, and mnist/],
  [{ data: writeTable("table.csv", ["a,b", "1,x", "2,y"]) }, /takes PNG or JPEG images, and table.csv/],
  [{ features: at("absent") }, /--features must be none, mobilenet or a model/],
  [{ features: at("table.csv") }, /is neither/],
  [{ model: "cnn" }, /cnn needs pixels/],
])("refuses %o", async (job, message) => {
  await expect(train({ ...JOB, ...job })).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

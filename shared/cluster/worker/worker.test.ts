import { expect, it } from "vitest";
import { sleep } from "../../link/clock.ts";
import { classroom } from "../testing/classroom.ts";

it("says in the lobby that it cannot compute, and tries again on its next link", async () => {
  let broken = true;
  const profile = async () => (broken ? Promise.reject(new Error("no memory")) : { backend: "wasm", shardMs: 2 });
  const { cluster, devices, latest } = classroom({ workers: 2 }, [{ profile }]);
  await cluster.clock.run(sleep(cluster.clock, 2000));
  expect(latest("devices").devices).toMatchObject([{ setAside: "it cannot compute (no memory)" }]);
  broken = false;
  void devices[0].worker.serve(cluster.connect());
  await cluster.clock.run(sleep(cluster.clock, 2000));
  expect(latest("devices").devices).toMatchObject([{ setAside: null, shardMs: 2 }]);
});

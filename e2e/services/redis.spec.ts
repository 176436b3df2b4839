import { expect } from "@playwright/test";
import { tabgrad } from "../support/command.ts";
import { freePort, LOOPBACK, test } from "./programs.ts";
import { forbidDirectPaths, openRoom } from "./room.ts";

const PASSWORD = "sesame";

async function startRedis(programs, port: number) {
  const settings = ["--bind", LOOPBACK, "--port", `${port}`, "--requirepass", PASSWORD, "--save", ""];
  return programs.start("redis-server", settings, port);
}

const redisFlag = (port: number, password = PASSWORD) => `--redis=redis://:${password}@${LOOPBACK}:${port}`;
const healthOf = async ({ url }) => (await fetch(`${url}/health`)).status;

for (const link of ["webrtc", "relay"] as const) {
  test(`workers on one server train with a coordinator on another, by ${link}`, async ({ programs, page, context }) => {
    const port = await freePort();
    await startRedis(programs, port);
    const first = await programs.serve(redisFlag(port));
    const second = await programs.serve(redisFlag(port));
    if (link === "relay") await context.addInitScript(forbidDirectPaths);
    const room = await openRoom(page, first.url);
    await room.openWorkers(2, `${second.url}/join/${room.code}`);
    await room.expectTrainingOver(link);
  });
}

test("servers outlive their Redis, and share rooms again when it is back", async ({ programs, page }) => {
  const port = await freePort();
  const redis = await startRedis(programs, port);
  const servers = [await programs.serve(redisFlag(port)), await programs.serve(redisFlag(port))];
  const health = () => Promise.all(servers.map(healthOf));
  await redis.stop();
  await expect.poll(health).toEqual([503, 503]);
  const room = await openRoom(page, servers[0].url);
  await room.openWorkers(1);

  await startRedis(programs, port);
  await expect.poll(health).toEqual([200, 200]);
  await room.openWorkers(1, `${servers[1].url}/join/${room.code}`);
  await room.expectTrainingOver("webrtc");
  for (const server of servers) {
    expect(await server.stop(), server.output).toBe(0);
    expect(server.output).toMatch(/is lost.*is back/s);
    expect(server.output).not.toContain(PASSWORD);
  }
});

test("a Redis that refuses the password, or is not there, stops the start", async ({ programs }) => {
  const port = await freePort();
  const redis = await startRedis(programs, port);
  const refused = await tabgrad("serve --port 0", redisFlag(port, `not-${PASSWORD}`));
  await redis.stop();
  const absent = await tabgrad("serve --port 0", redisFlag(port));
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringMatching(/^error: Redis at \S+ refused.*\n$/) });
  expect(absent).toMatchObject({ status: 2, stderr: expect.stringMatching(/^error: Cannot reach Redis.*\n$/) });
  expect(refused.stderr + absent.stderr).not.toContain(PASSWORD);
});

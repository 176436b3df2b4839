import { expect } from "@playwright/test";
import { freePort, LOOPBACK, test } from "./programs.ts";
import { forbidDirectPaths, openRoom } from "./room.ts";

async function bytesReceivedThroughTurn(): Promise<number> {
  let bytes = 0;
  for (const connection of window["connections"]) {
    if (connection.connectionState !== "connected") continue;
    const stats = await connection.getStats();
    for (const { type, localCandidateId, bytesReceived } of stats.values()) {
      if (type === "candidate-pair" && stats.get(localCandidateId).candidateType === "relay") bytes += bytesReceived;
    }
  }
  return bytes;
}

test("with no direct path, every reply goes through the TURN server of --ice", async ({ programs, page, context }) => {
  const port = await freePort();
  const scratch = (name: string) => test.info().outputPath(name);
  await programs.start(
    "turnserver",
    [
      ...["-n", "--no-cli", "--no-tls", "--no-dtls", "--log-file=stdout", "--allow-loopback-peers"],
      ...[`--listening-ip=${LOOPBACK}`, `--relay-ip=${LOOPBACK}`, `--listening-port=${port}`],
      ...["--lt-cred-mech", "--realm=tabgrad.test", "--user=class:open,sesame"],
      ...[`--pidfile=${scratch("pid")}`, `--userdb=${scratch("users")}`],
    ],
    port,
  );
  const server = await programs.serve(
    `--ice=stun:${LOOPBACK}:${port}`,
    `--ice=turn:class:open%2Csesame@${LOOPBACK}:${port}`,
  );
  await context.addInitScript(forbidDirectPaths);
  const room = await openRoom(page, server.url);
  await room.openWorkers();
  const { rounds } = await room.expectTrainingOver("webrtc");
  const replied = rounds.reduce((total, { bytesUp }) => total + bytesUp, 0);
  expect(await page.evaluate(bytesReceivedThroughTurn)).toBeGreaterThan(replied);
  expect(server.output).not.toContain("sesame");
});

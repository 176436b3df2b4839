import { execFileSync } from "node:child_process";
import { expect } from "@playwright/test";
import { tabgrad } from "../support/command.ts";
import { test } from "./programs.ts";
import { openRoom } from "./room.ts";

const SELF_SIGN = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=localhost";

function selfSigned(name: string) {
  const [cert, key] = ["crt", "key"].map((ending) => test.info().outputPath(`${name}.${ending}`));
  execFileSync("openssl", [...SELF_SIGN.split(" "), "-out", cert, "-keyout", key], { stdio: "pipe" });
  return { cert, key };
}

test.use({ ignoreHTTPSErrors: true });

test("over https, workers join by a secure link and train", async ({ programs, page, context }) => {
  const { cert, key } = selfSigned("server");
  const server = await programs.serve("--cert", cert, "--key", key);
  const room = await openRoom(page, `https://localhost:${server.port}`);
  expect(room.joinUrl).toMatch(/^https:/);
  await room.openWorkers();
  await room.expectTrainingOver("webrtc");
  for (const tab of context.pages()) expect(await tab.evaluate(() => isSecureContext)).toBe(true);
  expect(await server.stop()).toBe(0);
});

test("a certificate that cannot be used is refused, with the cause", async () => {
  const { cert, key } = selfSigned("server");
  for (const [flags, cause] of [
    [["--cert", cert], "both --cert and --key"],
    [["--cert", `${cert}.missing`, "--key", key], "Cannot read --cert"],
    [["--cert", key, "--key", cert], "is not a certificate"],
    [["--cert", cert, "--key", cert], "is not a private key"],
    [["--cert", cert, "--key", selfSigned("other").key], "does not belong"],
  ] as const) {
    expect(await tabgrad("serve --port 0", ...flags)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(cause),
    });
  }
});

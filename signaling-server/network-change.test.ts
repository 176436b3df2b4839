import { networkInterfaces } from "node:os";
import { expect, it, onTestFinished, vi } from "vitest";
import { hostRoom } from "../shared/link/host-room.ts";
import { startServer } from "./server.ts";

vi.mock("node:os", async (original) => ({ ...(await original<object>()), networkInterfaces: vi.fn() }));
vi.mock("../shared/link/peerjs-adapter.ts", () => ({ openRtcEndpoint: () => ({ use() {}, close() {} }) }));

function moveTo(...addresses: string[]) {
  const wlan0 = addresses.map((address) => ({ address, family: "IPv4", internal: false }));
  vi.mocked(networkInterfaces).mockReturnValue({ wlan0 } as never);
  vi.runOnlyPendingTimers();
}

async function openRoom(trustProxy: boolean) {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => void vi.useRealTimers());
  moveTo("192.0.2.1");
  const [onLanUrls, onReach] = [vi.fn(), vi.fn()];
  const server = await startServer({ port: 0, clientDir: "no-pages", trustProxy, onLanUrls });
  const room = await hostRoom({ origin: server.localUrl, onLink() {}, onReach });
  onTestFinished(() => room.close());
  const linkAt = (host: string) => `http://${host}:${server.port}/join/${room.code}`;
  return { server, room, onLanUrls, onReach, linkAt };
}

it("tells the host and the server's owner of each change of network, and the host of the server's end", async () => {
  const { server, room, onLanUrls, onReach, linkAt } = await openRoom(false);
  expect(room.joinUrl).toBe(linkAt("192.0.2.1"));
  moveTo("192.0.2.1");
  expect(onLanUrls).not.toHaveBeenCalled();

  moveTo();
  await expect.poll(() => room.joinUrl).toBe(linkAt("localhost"));
  moveTo("192.0.2.2", "192.0.2.3");
  const joinUrls = [linkAt("192.0.2.2"), linkAt("192.0.2.3")];
  await expect.poll(() => onReach.mock.lastCall).toEqual([{ joinUrls, online: true }]);
  expect(server.lanUrls).toEqual(joinUrls.map((url) => new URL(url).origin));
  expect(onLanUrls.mock.calls).toEqual([[[]], [server.lanUrls]]);

  await server.close();
  await expect.poll(() => onReach.mock.lastCall).toEqual([{ joinUrls, online: false }]);
});

it("offers no way around a proxy", async () => {
  const { server, room, onReach, linkAt } = await openRoom(true);
  onTestFinished(() => server.close());
  moveTo("192.0.2.2");
  await expect.poll(() => onReach.mock.calls.length).toBe(2);
  expect(room.joinUrl).toBe(linkAt("localhost"));
});

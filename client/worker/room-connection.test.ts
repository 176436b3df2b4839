import { afterEach, expect, test, vi } from "vitest";
import { InputError } from "../../shared/input-error.ts";
import { joinRoom } from "../../shared/link/join-room.ts";
import { RoomConnection } from "./room-connection.ts";

vi.mock("../../shared/link/join-room.ts", () => ({ joinRoom: vi.fn() }));
vi.useFakeTimers();
afterEach(() => vi.resetAllMocks());

const SILENCE = new Error("The server does not answer.");

function join() {
  const [connection, outages] = [new RoomConnection({ origin: "http://localhost", code: "ABCD" }), []];
  const result = connection.join((reason) => outages.push(reason)).catch((error) => error.message);
  return { connection, outages, result };
}

test("joining outlasts a server that does not answer, and tells why it waits", async () => {
  joinRoom.mockRejectedValueOnce(SILENCE).mockRejectedValueOnce(SILENCE).mockResolvedValue({ roomId: "room" });
  const { outages, result } = join();
  await vi.runAllTimersAsync();
  expect(await result).toBe("room");
  expect(outages).toEqual([SILENCE.message, SILENCE.message]);
});

test("a refusal ends it at once", async () => {
  joinRoom.mockRejectedValue(new InputError("There is no room."));
  const { outages, result } = join();
  expect(await result).toBe("There is no room.");
  expect(outages).toEqual([]);
});

test("a device that leaves tries no more", async () => {
  joinRoom.mockRejectedValue(SILENCE);
  const { connection, result } = join();
  await vi.advanceTimersByTimeAsync(0);
  connection.close();
  await vi.runAllTimersAsync();
  expect(await result).toMatch(/has left/);
  expect(joinRoom).toHaveBeenCalledOnce();
});

import { isBadInput, messageOf } from "../../shared/input-error.ts";
import { sleep, systemClock } from "../../shared/link/clock.ts";
import { type JoinedRoom, type JoinOptions, joinRoom } from "../../shared/link/join-room.ts";
import type { Link } from "../../shared/link/link.ts";

const RETRY_MS = 2000;

/** A tab's connection to a room. It lasts through any outages, until it is closed. */
export class RoomConnection {
  private room?: JoinedRoom;
  private closed = false;

  constructor(private options: JoinOptions) {}

  /** Enters for the first time, and resolves to the room's id. Only a refusal or `close` makes it give up. */
  async join(onOutage: (reason: string) => void): Promise<string> {
    for (;;) {
      try {
        return (await this.enter()).roomId;
      } catch (error) {
        if (this.closed || isBadInput(error)) throw error;
        onOutage(messageOf(error));
        await sleep(systemClock, RETRY_MS);
      }
    }
  }

  /** Also tells where other guests can dial this one. */
  async connect(): Promise<{ link: Link; address: string }> {
    const room = await this.enter();
    try {
      return { link: await room.connect(), address: room.address };
    } catch (error) {
      // A lost socket waits to reconnect on timers that a hidden tab throttles. A new one connects at once.
      if (!isBadInput(error)) this.closeRoom();
      throw error;
    }
  }

  async dial(address: string): Promise<Link> {
    if (!this.room) throw new Error("This device is not in the room.");
    return this.room.dial(address);
  }

  close(): void {
    this.closed = true;
    this.closeRoom();
  }

  /** Calls must not overlap. */
  private async enter(): Promise<JoinedRoom> {
    if (!this.closed) this.room ??= await joinRoom(this.options);
    if (this.closed) this.closeRoom();
    if (!this.room) throw new Error("This device has left the room.");
    this.options = { ...this.options, roomId: this.room.roomId };
    return this.room;
  }

  private closeRoom(): void {
    this.room?.close();
    this.room = undefined;
  }
}

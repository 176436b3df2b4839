import { isBadInput } from "../../shared/input-error.ts";
import { type JoinedRoom, type JoinOptions, joinRoom } from "../../shared/link/join-room.ts";
import type { Link } from "../../shared/link/link.ts";

/** A tab's stay in a room, through any outages, until it is closed. */
export class Visit {
  private room?: JoinedRoom;
  private closed = false;

  constructor(private options: JoinOptions) {}

  /** Calls must not overlap. */
  async enter(): Promise<JoinedRoom> {
    if (!this.closed) this.room ??= await joinRoom(this.options);
    if (this.closed) this.hangUp();
    if (!this.room) throw new Error("This device has left the room.");
    this.options = { ...this.options, roomId: this.room.roomId };
    return this.room;
  }

  /** Also tells where other guests can dial this one. */
  async connect(): Promise<{ link: Link; address: string }> {
    const room = await this.enter();
    try {
      return { link: await room.connect(), address: room.address };
    } catch (error) {
      // A lost socket waits to reconnect on timers that a hidden tab throttles. A new one connects at once.
      if (!isBadInput(error)) this.hangUp();
      throw error;
    }
  }

  async dial(address: string): Promise<Link> {
    if (!this.room) throw new Error("This device is not in the room.");
    return this.room.dial(address);
  }

  close(): void {
    this.closed = true;
    this.hangUp();
  }

  private hangUp(): void {
    this.room?.close();
    this.room = undefined;
  }
}

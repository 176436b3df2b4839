/** Devices that are remembered. */
export const MAX_DEVICES = 512;

/** Who may enter a room, by their secret tokens. A coordinator that starts again is handed the last of these. */
export interface Access {
  /** While it is, only members are let in. */
  readonly locked: boolean;
  readonly members: readonly string[];
  readonly removed: readonly string[];
}

const OPEN: Access = { locked: false, members: [], removed: [] };

const REFUSALS = {
  locked: "The room is locked. Ask the coordinator to unlock it, then join again.",
  removed: "The coordinator removed this device from the room.",
};

/** Decides who is let in. Its tokens are secrets, so they go to `save` and never into an event. */
export class AccessList {
  constructor(
    private access: Access = OPEN,
    private readonly save?: (access: Access) => void,
  ) {}

  /** Why a device may not enter, if it may not. */
  refusalOf(token: string): string | undefined {
    const { locked, members, removed } = this.access;
    if (removed.includes(token)) return REFUSALS.removed;
    return locked && !members.includes(token) ? REFUSALS.locked : undefined;
  }

  setLocked(locked: boolean): void {
    this.change({ locked });
  }

  admit(token: string): void {
    const { members } = this.access;
    if (!members.includes(token)) this.change({ members: [...members, token].slice(-MAX_DEVICES) });
  }

  /** Returns what to tell the device. */
  remove(token: string): string {
    const { members, removed } = this.access;
    this.change({ members: members.filter((member) => member !== token), removed: [...removed, token] });
    return REFUSALS.removed;
  }

  private change(change: Partial<Access>): void {
    this.access = { ...this.access, ...change };
    this.save?.(this.access);
  }
}

import type { Device } from "../device.ts";
import type { Mismatch } from "./claims.ts";

/** A device is a liar at this many. Gross mismatches count for the whole run. */
const LIMITS = { gross: 2, slight: 6 };
/** Each round in which it agrees with the others takes this off its slight ones. */
const FORGIVEN = 0.5;

/** Tells liars from honest workers whose backends differ now and then. It goes by device, so joining again clears nothing. */
export class Suspicion {
  private readonly strikes = new Map<Device, Record<Mismatch, number>>();

  /** Returns whether that makes it a liar. */
  strike(device: Device, mismatch: Mismatch): boolean {
    const strikes = this.strikes.get(device) ?? { gross: 0, slight: 0 };
    this.strikes.set(device, strikes);
    return ++strikes[mismatch] >= LIMITS[mismatch];
  }

  forgive(device: Device): void {
    const strikes = this.strikes.get(device);
    if (strikes) strikes.slight = Math.max(0, strikes.slight - FORGIVEN);
  }

  suspects(device: Device): boolean {
    const { gross = 0, slight = 0 } = this.strikes.get(device) ?? {};
    return gross + slight > 0;
  }
}

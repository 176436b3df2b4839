export type Role = "caller" | "callee";

/** Longer than a packet, because some paths carry small packets and lose full ones. */
const PROBE = "probe".padEnd(4096);

/**
 * Shows that a channel carries data both ways, which its being open does not. The caller sends a probe, the callee
 * returns it, and the caller sends it once more. `onProven` must take the channel over at once, as data may follow.
 */
export function probe(channel: RTCDataChannel, role: Role, onProven: () => void): void {
  function send(): void {
    if (channel.readyState === "open") channel.send(PROBE);
    else channel.addEventListener("open", send, { once: true });
  }

  if (role === "caller") send();
  channel.onmessage = () => {
    send();
    if (role === "caller") onProven();
    else channel.onmessage = onProven;
  };
}

import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { Socket } from "socket.io";
import { z } from "zod";
import { bytesOf } from "../../shared/bytes.ts";
import { unpackRows } from "../../shared/cluster/packed-rows.ts";
import { sliceRows } from "../../shared/data/rows.ts";
import { MAX_MESSAGE_BYTES } from "../../shared/link/link.ts";
import { range } from "../../shared/lists.ts";
import { unseal } from "../../shared/wire/envelope.ts";
import { FrameReader } from "../../shared/wire/frames.ts";

const envelope = z.object({ payload: z.custom() });

/** Runs in a page, and keeps all that its later data channels receive. */
export function tapChannels() {
  const create = RTCPeerConnection.prototype.createDataChannel;
  window.tapped = [];
  function tap(channel) {
    const frames = [];
    window.tapped.push(frames);
    channel.addEventListener("message", ({ data }) =>
      frames.push(typeof data === "string" ? data : new Uint8Array(data).slice()),
    );
    return channel;
  }
  RTCPeerConnection.prototype.createDataChannel = function (...settings) {
    this.addEventListener("datachannel", ({ channel }) => tap(channel));
    return tap(create.apply(this, settings));
  };
}

/** What each tapped channel of a page has received: frames, and text. */
export function channelsOf(page) {
  return page.evaluate(() => window.tapped);
}

/** Keeps all that reaches the servers in this process: each socket's events, with their frames, and each request. */
export function tapServer() {
  const streams = new Map();
  const requests = [];
  const keep = (key, item) => streams.get(key)?.push(item) ?? streams.set(key, [item]);
  const { onevent } = Socket.prototype;
  Socket.prototype.onevent = function (packet) {
    const [, content] = packet.data;
    if (content?.frame) keep(`${this.id} ${content.link}`, Buffer.from(content.frame));
    keep(
      "events",
      JSON.stringify(packet.data, (key, value) => (key === "frame" ? undefined : value)),
    );
    onevent.call(this, packet);
  };
  function onRequest({ request }) {
    requests.push(request.method);
    keep("requests", `${request.url} ${request.rawHeaders}`);
  }
  subscribe("http.server.request.start", onRequest);
  return {
    streams: () => [...streams.values()],
    methods: () => [...new Set(requests)],
    close() {
      Socket.prototype.onevent = onevent;
      unsubscribe("http.server.request.start", onRequest);
    },
  };
}

/** How many of the rows are in the streams: as bytes, as a list in text, or inside a packed piece. */
export function rowsFound(streams, rows) {
  const views = streams.flatMap((stream) => [...stream.map((item) => Buffer.from(item)), ...unpacked(stream)]);
  const all = Buffer.concat(views);
  return range(rows.labels.length).filter((row) => {
    const { features } = sliceRows(rows, row, row + 1);
    return all.includes(bytesOf(features)) || all.includes(features.join());
  }).length;
}

function unpacked(stream) {
  const reader = new FrameReader(MAX_MESSAGE_BYTES);
  const messages = stream.flatMap((frame) => (typeof frame === "string" ? [] : (reader.read(frame) ?? [])));
  return messages.flatMap((message) => {
    try {
      return bytesOf(unpackRows(unseal(envelope, message).payload).features);
    } catch {
      return [];
    }
  });
}

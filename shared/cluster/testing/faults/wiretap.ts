import { z } from "zod";
import { blockLength, type Term } from "../../../coding/blocks.ts";
import type { Clock } from "../../../link/clock.ts";
import type { Link } from "../../../link/link.ts";
import { quantiser } from "../../../wire/codec.ts";
import { unseal, WireError } from "../../../wire/envelope.ts";
import { applyWeights } from "../../../wire/weights.ts";
import type { PlannedCode } from "../../plan.ts";
import type { Message, SumTerms, ToCoordinator, ToWorker } from "../../protocol.ts";
import { TOY_PARAMETERS } from "../toy.ts";

const ANY_MESSAGE = z.custom<ToWorker | ToCoordinator>();

/** A vector that was asked for, and came whole, finite and in time. */
export interface Answer {
  readonly seat: number;
  readonly terms: readonly Term[];
  readonly vector: Float32Array;
  readonly at: number;
}

/** One attempt at a round, as the wire shows it. Times are the clock's. */
export interface Attempt {
  readonly round: number;
  /** When the first worker was sent it. */
  readonly beganAt: number;
  /** As the workers held them. */
  readonly weights: Float32Array;
  /** The shards that seats had been told to hold. */
  readonly listed: Message<"hold">["shards"];
  /** By slot. */
  readonly answers: Map<number, Answer>;
  /** The vectors that came after it had closed. */
  readonly late: { seat: number; bytes: number }[];
  /** When the last report or vector came in time. */
  lastHeardAt: number;
  /** Of a secure sum. Its answers' vectors are then empty. */
  sum?: SumTerms;
  /** The seats that have revealed their own masks. */
  readonly revealed: Set<number>;
  /** Whether all of them had by its step. */
  isUnmasked?: boolean;
  /** When its vectors were first questioned, or else used. */
  closedAt?: number;
  steppedAt?: number;
}

interface Connection {
  seat?: number;
  weights?: Float32Array;
  /** By attempt, the slots that it was asked for. An attempt in which it sent garbage has none. */
  readonly asked: Map<number, Map<number, readonly Term[]>>;
}

/** Listens at the coordinator's end of every link, and writes down what was asked and what really arrived. */
export class Wiretap {
  readonly attempts = new Map<number, Attempt>();
  private readonly tokens: string[] = [];
  private readonly listedBySeat = new Map<number, Attempt["listed"]>();
  private readonly codec;

  constructor(
    private readonly clock: Clock,
    private readonly code: PlannedCode,
  ) {
    this.codec = quantiser(code.precision);
  }

  tap(link: Link): Link {
    const connection: Connection = { asked: new Map() };
    /** Unlike the connection's, it outlasts the link, since a seat's shards do. */
    let lastSeat: number;
    return {
      kind: link.kind,
      listen: (listener) =>
        link.listen({
          ...listener,
          onMessage: (bytes) => {
            const message = unlessMalformed(() => unseal(ANY_MESSAGE, bytes));
            if (message) this.onArrival(connection, message, bytes.length);
            listener.onMessage(bytes);
          },
        }),
      send: (bytes) => {
        const message = unseal(ANY_MESSAGE, bytes);
        if (message.type === "seat") lastSeat = message.seat;
        if (message.type === "hold") this.listedBySeat.set(lastSeat, message.shards);
        this.onDeparture(connection, message);
        return link.send(bytes);
      },
      close() {
        connection.seat = undefined;
        link.close();
      },
    };
  }

  /** Devices are numbered in the order of their first greeting. */
  deviceIdOf(token: string): number | undefined {
    return this.tokens.includes(token) ? this.tokens.indexOf(token) : undefined;
  }

  /** Call it when a step has been taken. Returns the attempt that it was taken with. */
  onStep(): Attempt {
    const attempt = [...this.attempts.values()].at(-1)!;
    attempt.steppedAt = this.clock.now();
    attempt.closedAt ??= attempt.steppedAt;
    attempt.isUnmasked = attempt.revealed.size === attempt.sum?.senders.length;
    return attempt;
  }

  private onDeparture(connection: Connection, message: ToWorker): void {
    switch (message.type) {
      case "seat":
        connection.seat = message.seat;
        return;
      case "unseat":
      case "refuse":
        connection.seat = undefined;
        return;
      case "weights":
        connection.weights = applyWeights(connection.weights, message, {
          parameters: TOY_PARAMETERS,
          codec: this.codec,
          seeded: () => new Float32Array(TOY_PARAMETERS),
        });
        return;
      case "round":
        if (message.round === 0) return;
        if (!this.attempts.has(message.roundId)) this.begin(message, connection.weights!);
        connection.asked.set(message.roundId, new Map(message.slots.map(({ id, terms }) => [id, terms])));
        return;
      case "challenge":
      case "unmask":
        this.attempts.get(message.roundId)!.closedAt ??= this.clock.now();
        return;
      case "encode":
        this.attempts.get(message.roundId)!.sum = message.sum;
        for (const { id, terms } of message.slots) connection.asked.get(message.roundId)?.set(id, terms);
    }
  }

  private begin({ roundId, round }: Message<"round">, weights: Float32Array): void {
    const now = this.clock.now();
    const listed = [...this.listedBySeat.values()].flat();
    const heard = { answers: new Map(), late: [], revealed: new Set<number>(), lastHeardAt: now };
    this.attempts.set(roundId, { round, beganAt: now, weights: weights.slice(), listed, ...heard });
  }

  private onArrival({ seat, asked }: Connection, message: ToCoordinator, bytes: number): void {
    if (message.type === "hello" && !this.tokens.includes(message.token)) this.tokens.push(message.token);
    if (message.type === "reveal" && seat !== undefined) this.attempts.get(message.roundId)?.revealed.add(seat);
    if (message.type !== "finished" && message.type !== "coded") return;
    const attempt = this.attempts.get(message.roundId);
    if (!attempt || seat === undefined) return;
    if (attempt.closedAt !== undefined) return void (message.type === "coded" && attempt.late.push({ seat, bytes }));
    attempt.lastHeardAt = this.clock.now();
    if (message.type !== "coded") return;
    const terms = asked.get(message.roundId)?.get(message.slot);
    if (!terms || attempt.answers.has(message.slot)) return;
    const block = new Float32Array(blockLength(TOY_PARAMETERS, this.code.m));
    const vector = attempt.sum ? new Float32Array() : unlessMalformed(() => this.codec.addTo(block, message.payload));
    if (vector?.every(Number.isFinite))
      attempt.answers.set(message.slot, { seat, terms, vector, at: this.clock.now() });
    else asked.delete(message.roundId);
  }
}

function unlessMalformed<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof WireError) return undefined;
    throw error;
  }
}

import { range } from "../../lists.ts";
import {
  cyclicAssignment,
  type Design,
  type Family,
  MAX_SIZE,
  requireLoad,
  requireSeats,
  verifyBiregular,
} from "./design.ts";

/** As many shards as seats, in a ring. Each seat holds its own shard and the ones that follow it. */
export const circulant: Family = {
  usage: "circulant:N,LOAD (such as circulant:9,3)",
  arity: 2,
  build([seats, load]) {
    const name = `circulant:${seats},${load}`;
    requireSeats(name, seats, `Choose N from 2 to ${MAX_SIZE}.`);
    requireLoad("circulant", seats, load);
    const design: Design = {
      name,
      ...cyclicAssignment(seats, seats, range(load)),
      structure: { kind: "circulant", load },
    };
    verifyBiregular(design, load, load);
    return design;
  },
};

// A Web Worker of its own, so that decoding a folder of images holds up neither the page nor a round.
import { expose } from "comlink";
import { shrinkPhoto } from "../../../shared/data/images/decode.ts";
import { readRows } from "../../../shared/data/read.ts";

const reader = { readRows, shrinkPhoto };
export type ReaderThread = typeof reader;

expose(reader);

// The build runs this before anything else in each page, as a classic script that even an unsupported browser can read.
import { ensureValidLanguage } from "./language.ts";
import { StorageChannel } from "./storage-channel.ts";
import { reportStartFailures } from "./start-failures.ts";
import "./thread.ts";

if (typeof BroadcastChannel === "undefined") Object.assign(self, { BroadcastChannel: StorageChannel });
reportStartFailures();
ensureValidLanguage();

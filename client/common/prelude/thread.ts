// The build runs this before anything else in each Web Worker, and as part of each page's prelude.
import "./polyfills.ts";

// Otherwise zod tries `eval`, which the content security policy blocks and reports. It reads this as it loads.
Object.assign(self, { __zod_globalConfig: { jitless: true } });

/** Left out of `npm test`, to keep that near five minutes. `npm run test:long` runs these, and so does `.ci/run`. */
export const LONG = { tag: "@long" };

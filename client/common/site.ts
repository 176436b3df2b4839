/** Where this site is served: its origin, any path prefix that a proxy adds, and a slash. Scripts lie in `assets/`. */
export const SITE_URL = import.meta.url.replace(/assets\/[^/]*$/, "");

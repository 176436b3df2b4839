/** Where this site is served: its origin, and any path prefix that a proxy adds. Every script lies one folder below. */
export const SITE_URL = import.meta.url.replace(/(join\/)?assets\/[^/]*$/, "");

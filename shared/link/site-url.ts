/** The address of `path` on a site, which is an origin with any path prefix, with or without a last slash. */
export function urlOnSite(site: string, path: string): URL {
  return new URL(path, site.endsWith("/") ? site : `${site}/`);
}

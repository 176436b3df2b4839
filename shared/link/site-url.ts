/** Names that lead every device to itself. */
const LOCAL_HOSTNAME = /^((.+\.)?localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;

/** The address of `path` on a site, which is an origin with any path prefix, with or without a last slash. */
export function urlOnSite(site: string, path: string): URL {
  return new URL(path, site.endsWith("/") ? site : `${site}/`);
}

/** Whether no other device can use this address. */
export function isLocal(url: string): boolean {
  return LOCAL_HOSTNAME.test(new URL(url).hostname);
}

/**
 * Where to send other devices from a page on `site`, the likeliest first, and never nowhere. A site that is none of
 * the server's own addresses belongs to a proxy or a certificate, which the others would lead around.
 */
export function sitesToOffer(site: string, lanUrls: readonly string[]): readonly string[] {
  if (isLocal(site)) return lanUrls.length > 0 ? lanUrls : [site];
  const others = lanUrls.filter((url) => new URL(url).origin !== new URL(site).origin);
  return others.length < lanUrls.length ? [site, ...others] : [site];
}

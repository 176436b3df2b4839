import { useEffect, useState } from "preact/hooks";
import { flagName } from "../../shared/settings.ts";

/** Safari throws when a page rewrites its address more than 100 times in 10 seconds. */
const WRITE_DELAY_MS = 150;
/** Servers refuse a request with a very long address, so a longer value goes after the `#`, which is never sent. */
const LONGEST_IN_QUERY = 2000;
/** Legal in a query string, and `bibd:7,3` reads better than its escapes. */
const NEEDLESS_ESCAPES = /%2C|%3A|%2F/g;

/** Settings as they were typed, and not yet parsed. One that is absent takes its default. */
export type Draft<Name extends string> = Readonly<Partial<Record<Name, string>>>;

/**
 * Settings kept in the query string under their flag names. A change is merged in, and a blank value removes its
 * setting. Other parameters are left alone, and the Back button does not step through changes.
 */
export function useUrlState<Name extends string>(names: readonly Name[]): [Draft<Name>, (change: Draft<Name>) => void] {
  const [draft, setDraft] = useState(() => {
    const query = new URLSearchParams(location.search);
    const fragment = new URLSearchParams(location.hash.slice(1));
    return collect(names, (name) => query.get(flagName(name)) ?? fragment.get(flagName(name)));
  });
  useEffect(() => {
    const timer = setTimeout(() => writeUrl(names, draft), WRITE_DELAY_MS);
    return () => clearTimeout(timer);
  }, [draft]);
  return [draft, (change) => setDraft((before) => collect(names, (name) => (name in change ? change : before)[name]))];
}

function collect<Name extends string>(names: readonly Name[], read: (name: Name) => string | null | undefined) {
  const entries = names.map((name) => [name, read(name)]).filter(([, value]) => value);
  return Object.fromEntries(entries) as Draft<Name>;
}

function writeUrl<Name extends string>(names: readonly Name[], draft: Draft<Name>): void {
  const url = new URL(location.href);
  const fragment = new URLSearchParams();
  for (const name of names) {
    const value = draft[name];
    url.searchParams.delete(flagName(name));
    if (value) (value.length > LONGEST_IN_QUERY ? fragment : url.searchParams).set(flagName(name), value);
  }
  url.hash = fragment.toString();
  url.search = url.search.replace(NEEDLESS_ESCAPES, decodeURIComponent);
  history.replaceState(history.state, "", url);
}

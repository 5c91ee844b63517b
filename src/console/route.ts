import { useEffect, useState } from 'preact/hooks';

/** The address of a view: `link('tables', 'orders')` is `#/tables/orders`. */
export function link(...steps: readonly string[]): string {
  return `#/${steps.map(encodeURIComponent).join('/')}`;
}

export function goTo(...steps: readonly string[]): void {
  location.hash = link(...steps);
}

function currentRoute(): string[] {
  try {
    return location.hash.slice(2).replace(/\?.*/s, '').split('/').map(decodeURIComponent);
  } catch {
    return [];
  }
}

export function useRoute(): readonly string[] {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const update = (): void => setRoute(currentRoute());
    addEventListener('hashchange', update);
    update();
    return (): void => removeEventListener('hashchange', update);
  }, []);
  return route;
}

const currentQuery = (): URLSearchParams => new URLSearchParams(location.hash.replace(/^[^?]*/, ''));

/** What follows `?` in the view's address. Setting it adds nothing to the browser's history. */
export function useQuery(): [query: URLSearchParams, set: (query: URLSearchParams) => void] {
  const [query, setQuery] = useState(currentQuery);
  useEffect(() => {
    const update = (): void => setQuery(currentQuery());
    addEventListener('hashchange', update);
    return (): void => removeEventListener('hashchange', update);
  }, []);
  const set = (next: URLSearchParams): void => {
    setQuery(next);
    history.replaceState(null, '', (location.hash.replace(/\?.*/s, '') || link()) + (next.size > 0 ? `?${next}` : ''));
  };
  return [query, set];
}

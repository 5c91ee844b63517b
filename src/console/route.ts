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
    return location.hash.slice(2).split('/').map(decodeURIComponent);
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

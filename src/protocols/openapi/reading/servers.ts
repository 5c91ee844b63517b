import { type Loose, listIn, objectIn } from './loose-json.js';

/** Several variables with many values each would multiply the routes. */
const MAX_SPELLINGS = 50;

/** The paths of `servers`, such as `/api/1.0`, with each value that a variable may have. No server is ever called. */
export function basePathsOf(servers: Loose): string[] {
  const paths = listIn(servers).flatMap((server) => {
    const { url, variables } = objectIn(server);
    let urls = [String(url ?? '')];
    for (const [name, variable] of Object.entries(objectIn(variables))) {
      const { default: usual, enum: others } = objectIn(variable);
      const values = [usual ?? [], listIn(others)].flat();
      const spellings = urls.flatMap((one) => values.map((value) => one.replaceAll(`{${name}}`, () => String(value))));
      if (values.length > 0) urls = [...new Set(spellings.map(withoutHost))].slice(0, MAX_SPELLINGS);
    }
    return urls.map((one) => asBasePath(withoutHost(one)));
  });
  return [...new Set(paths)].filter((path) => path !== '');
}

/** Keeps the `//`, so that a second pass changes nothing. */
const withoutHost = (url: string): string => url.replace(/^[^/]*\/\/[^/{]*(?=\/|$)/, '//');

export function asBasePath(url: string): string {
  const segments = url
    .replace(/^[^/]*\/\/[^/]*|^[\w-]+(?:\.[a-z][\w-]*)+(?::\d+)?(?=\/|$)|[?#].*/gi, '')
    .split('/')
    .filter((segment) => segment !== '' && segment !== '.');
  return segments.map((segment) => `/${segment}`).join('');
}

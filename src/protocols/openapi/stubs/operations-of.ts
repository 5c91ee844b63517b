import { compileJavaRegex } from '../../../base/formats/regex/java-regex.js';
import type { Stub } from '../../../stubs/stub.js';
import type { Contract } from '../contract.js';
import { routeOfMethod } from '../find-route.js';
import type { Operation } from '../operation.js';
import { routedPath, VARIABLE } from '../router.js';

/** A regular expression is tried on each path with each of these for its variables. */
const TRIAL_VALUES = ['1', '12345', 'a', 'A', 'a1', '123e4567-e89b-42d3-a456-426614174000', '2024-01-31'];

export const trialPaths = (path: string): string[] => [
  ...new Set(TRIAL_VALUES.map((value) => routedPath(path).replace(VARIABLE, value))),
];

/** The operations that a stub is written for. Undefined for a stub that takes any URL, which is for none in particular. */
export function operationsOf({ router, operations }: Contract, stub: Stub): Operation[] | undefined {
  const { written } = stub.pattern.url;
  if (!written || /^\/?(?:\(?\.[*+]\)?|\*\*)$/.test(written.text)) return undefined;
  const { method = 'ANY' } = stub.mapping.request;
  if (!written.form.endsWith('Pattern') && !written.text.includes('**')) {
    const paths = router.find(written.text.replace(/\?.*/s, ''));
    if (method === 'ANY') return (paths[0] ?? []).map(({ operation }) => operation);
    return [routeOfMethod(paths.flat(), method)?.operation ?? []].flat();
  }
  const fits = pathTest(stub, written.form, written.text);
  const isTaken = ({ path, basePaths }: Operation): boolean => {
    const spellings = trialPaths(path);
    return ['', ...basePaths].some((base) => spellings.some((one) => fits(base + one)));
  };
  const taken = operations.filter((one) => (method === 'ANY' || one.method === method) && isTaken(one));
  // `/dogs/[^/]+` is meant for `/dogs/{id}`, though it takes `/dogs/best` too.
  const isShadowed = (one: Operation): boolean =>
    router
      .find(routedPath(one.path))
      .flat()
      .some(
        ({ operation }) => operation.path !== one.path && operation.method === one.method && taken.includes(operation),
      );
  return taken.filter((one) => !isShadowed(one));
}

function pathTest({ pattern }: Stub, form: string, text: string): (path: string) => boolean {
  const mark = form === 'urlPattern' ? text.search(/\\\?|\[\?\]/) : -1;
  try {
    if (mark >= 0) {
      const expression = compileJavaRegex(text.slice(0, mark), { whole: true });
      return (path) => expression.test(path);
    }
  } catch {
    // The query stands inside a group.
  }
  return (path) => pattern.url.test(path) || (form === 'urlPattern' && pattern.url.test(`${path}?a=1`));
}

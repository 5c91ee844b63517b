/** A key may start with `__`, as `__typename` does. */
const KEY = /((?:__)*[\s\S]*?)(?:__|$)/g;

/** The keys that lead to a label's value in JSON, where `__` nests. */
export function fieldPath(label: string): string[] {
  if (!label.includes('__')) return [label];
  const keys = [...label.replace(/(?<=.)(?:__)+$/s, '').matchAll(KEY)].map(([, key = '']) => key);
  return keys.filter((key) => key !== '');
}

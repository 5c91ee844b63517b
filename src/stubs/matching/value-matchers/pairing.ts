/**
 * How many of `wanted` get no candidate of their own, at best. A first-come choice would not do: a placeholder could
 * take the one candidate that a stricter item needs.
 */
export function countUnpaired<Wanted, Candidate>(
  wanted: readonly Wanted[],
  candidates: readonly Candidate[],
  fits: (item: Wanted, candidate: Candidate) => boolean,
): number {
  const owners = new Map<number, Wanted>();
  const place = (item: Wanted, tried: Set<number>): boolean => {
    let index = candidates.findIndex((candidate, at) => !owners.has(at) && fits(item, candidate));
    for (const [at, owner] of owners) {
      if (index >= 0) break;
      if (tried.has(at) || !fits(item, candidates[at] as Candidate)) continue;
      if (place(owner, tried.add(at))) index = at;
    }
    if (index >= 0) owners.set(index, item);
    return index >= 0;
  };
  return wanted.filter((item) => !place(item, new Set())).length;
}

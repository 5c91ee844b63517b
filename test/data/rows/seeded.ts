/** The same numbers for the same seed. `SEED=n` plays another one. */
export function seeded(seed) {
  let state = ((Number(process.env.SEED ?? 0) * 1000 + seed) * 7919 + 1) % 2147483647;
  const below = (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
  return { below, pick: (list) => list[below(list.length)] };
}

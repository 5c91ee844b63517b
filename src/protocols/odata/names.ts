const LETTERS = String.raw`\p{L}\p{Nl}_`;
const OTHERS = String.raw`[^${LETTERS}\p{Nd}\p{Mn}\p{Mc}\p{Pc}\p{Cf}]+`;
const BETWEEN = new RegExp(OTHERS, 'u');
const NO_START = new RegExp(`^(?![${LETTERS}])`, 'u');
/** OData allows 128, and a clash needs room for its number. */
const LONGEST = 120;
/** In an expression these are read as values or an operator. */
const KEYWORD = /^(?:[Nn]ull|NULL|[Tt]rue|TRUE|[Ff]alse|FALSE|[Nn]ot|NOT|INF|NaN)$/;

/** A name as OData can spell it: `Customer ID` is `Customer_ID`, and `2024 (€)` is `_2024`. */
export function identifier(name: string): string {
  const words = name.split(BETWEEN).filter((word) => word !== '');
  const spelt = [...words.join('_').replace(NO_START, '_')].slice(0, LONGEST).join('');
  return KEYWORD.test(spelt) ? `${spelt}_` : spelt;
}

/** A different identifier for each name. One that needs no change keeps its spelling, and a rival gets `_2`. */
export function identifiers(names: readonly string[]): string[] {
  const taken = new Set(names.filter((name) => identifier(name) === name));
  return names.map((name, at) => {
    const wanted = identifier(name);
    if (wanted === name && names.indexOf(name) === at) return name;
    let free = wanted;
    for (let number = 2; taken.has(free); number++) free = `${wanted}_${number}`;
    taken.add(free);
    return free;
  });
}

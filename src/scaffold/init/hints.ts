import { bareName, isBareId, singular, stemsOf } from '../../data/model/names.js';
import type { Column } from '../../data/model/table.js';
import type { KeyedTable } from './find-keys.js';

/** Words that say that a column points at something. */
const LINK = /^(?:id|uuid|guid|no|nr|num|number|code|key|ref|fk|via|by|to|from)$/;
/** Words that say that it counts or measures. */
const AMOUNT = /^(?:n|count|total|qty|quantity|amount|sum|avg|min|max|per|of|size|is|has|days|age|year)$/;
const HIERARCHY = /^(?:parent|reports|reply|manager|mgr|supervisor|boss|previous|prev|next|superior)$/;
const STAFF_ROLE = /^(?:reports|manager|mgr|supervisor|boss|rep|salesrep|agent|clerk|salesperson)$/;
const PERSON_ROLE = /^(?:by|owner|author|assignee|assigned|creator|reporter|reviewer|approver|sender|recipient)$/;
const STAFF = /^(?:employee|emp|staff|worker)$/;
const PEOPLE = /^(?:user|person|member)$/;
/** Below this, a whole number may as well be a quantity, a rank or another table's key. */
const SMALL_NUMBER = 1000;

/** `SupportRepId` has `support`, `rep` and `id`. */
const wordsOf = (name: string): string[] =>
  (name.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\p{Lo}+/gu) ?? []).map((word) => word.toLowerCase());

/** `ship` for `shipper`, `dept` for `department`. */
function isShortFor(word: string, stem: string, mayLeaveOut: boolean): boolean {
  if (word.length < 3) return false;
  return (
    stem.startsWith(word) || (mayLeaveOut && word.length <= 4 && new RegExp(`^${[...word].join('.*')}`).test(stem))
  );
}

/**
 * How much reason there is to think that a column refers to a table, given that its values are all keys of it: from 0,
 * when they may fit by chance, to 4. It is asked only where the server's guess from names alone finds nothing.
 */
export function hintOf(child: KeyedTable, column: Column, parent: KeyedTable): number {
  const [key] = parent.key;
  if (!key || key === column || isBareId(column.name)) return 0;
  const words = wordsOf(column.name);
  const isNumber = column.type === 'integer';
  if (isNumber && words.some((word) => AMOUNT.test(word))) return 0;
  const subject = words.filter((word) => !LINK.test(word) && word !== bareName(key.name));
  const hasLink = subject.length < words.length;
  const stem = bareName(singular(parent.name));
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));

  // `billingAddressId`, `homeTeam`. A plural such as `orders` is a count.
  const endings = subject.map((_, at) => subject.slice(at).join(''));
  const isNamed = endings.some((ending) => ending === stem || (hasLink && stemsOf(parent.name).includes(ending)));
  // With no values, only the name can speak.
  if (child.samples.get(column)?.size === 0) return isNamed && hasLink && parent !== child ? 4 : 0;
  if (key.type !== column.type) return 0;
  const isShared = bareName(column.name) === bareName(key.name) && subject.length > 0 && hasLink;
  if (child.key.length === 1 && child.key[0] === column) {
    // Of two tables with one key, the larger or else the first is the parent.
    const isLesser = child.rowCount < parent.rowCount || child.name > parent.name;
    const isCommon = isShared || (bareName(column.name) === 'sku' && bareName(key.name) === 'sku');
    return isCommon && isLesser && !endings.includes(bareName(singular(child.name))) ? 3 : 0;
  }
  if ((isNamed && (parent !== child || subject.join('') !== stem)) || isShared) return 4;

  const isRole = !isNumber || hasLink || words.length === 1;
  if (isRole && parent === child && subject.length === 1 && has(HIERARCHY)) return 3;
  if (parent === child) return isRole && has(PERSON_ROLE) && (STAFF.test(stem) || PEOPLE.test(stem)) ? 2 : 0;
  if (hasLink && subject.length === 1 && isShortFor(subject[0] ?? '', stem, !has(/^(?:via|by|to|from)$/))) return 3;
  const isOfRole = (has(STAFF_ROLE) || has(PERSON_ROLE)) && (STAFF.test(stem) || PEOPLE.test(stem));
  if (isRole && isOfRole) return has(STAFF_ROLE) === STAFF.test(stem) ? 2 : 1.5;
  return areTelling(child, column, hasLink) ? 1 : 0;
}

/** Whether the values themselves are unlikely to fit by chance. */
function areTelling({ samples }: KeyedTable, column: Column, hasLink: boolean): boolean {
  const texts = [...(samples.get(column) ?? [])].map(String);
  if (texts.every((text) => /^-?\d+$/.test(text)))
    return hasLink && texts.length > 1 && texts.every((text) => Number(text) >= SMALL_NUMBER);
  return texts.every((text) => text.length > 1) && texts.join('').length >= 8;
}

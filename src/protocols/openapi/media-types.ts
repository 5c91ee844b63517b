import type { Media } from './operation.js';

/** `application/json`, for `Application/JSON; charset=utf-8`. */
export function essenceOf(type: string): string {
  const end = type.indexOf(';');
  return (end < 0 ? type : type.slice(0, end)).trim().toLowerCase();
}

export const isJsonType = (type: string): boolean => /[/+]json$/.test(essenceOf(type));
export const isXmlType = (type: string): boolean => /[/+]xml$/.test(essenceOf(type));
export const FORM_TYPE = 'application/x-www-form-urlencoded';

/** How exactly a range such as `image/*` names a type, from 1 to 3; 0 if it does not cover it. Both are essences. */
export function coverage(range: string, type: string): number {
  if (range === type) return 3;
  if (range === '*/*' || range === '*') return 1;
  const [before = '', after] = range.split('*');
  return after !== undefined && type.startsWith(before) && type.endsWith(after) ? 2 : 0;
}

/** The entry of `content` that describes a body of this type. */
export function mediaFor(content: readonly Media[], type: string): Media | undefined {
  const essence = essenceOf(type);
  let [best, bestCoverage]: [Media | undefined, number] = [undefined, 0];
  for (const media of content) {
    const covered = media.type === type ? 4 : coverage(essenceOf(media.type), essence);
    if (covered > bestCoverage) [best, bestCoverage] = [media, covered];
  }
  return best;
}

export const jsonMedia = (content: readonly Media[]): Media | undefined =>
  content.find(({ type }) => isJsonType(type)) ?? mediaFor(content, 'application/json');

export interface Offer {
  readonly media: Media;
  /** The Content-Type to send, which is never a range. */
  readonly type: string;
}

interface Range {
  readonly essence: string;
  readonly quality: number;
}

const USUAL_TYPES = ['application/json', 'text/plain', 'image/png', 'application/octet-stream'];

function rangesOf(accept: string | undefined): Range[] {
  const ranges = (accept ?? '').split(',').filter((range) => range.trim() !== '');
  return (ranges.length > 0 ? ranges : ['*/*']).map((range) => {
    const quality = Number(/;\s*q\s*=\s*([\d.]+)/i.exec(range)?.[1] ?? 1);
    return { essence: essenceOf(range), quality: Number.isNaN(quality) ? 1 : quality };
  });
}

/** What `Accept` likes best. Among equals, a type that it names comes first, then JSON, then the contract's order. */
export function negotiate(content: readonly Media[], accept: string | undefined): Offer | undefined {
  const ranges = rangesOf(accept);
  const named = ranges.map(({ essence }) => essence).filter((essence) => /^[\w.+-]+\/[\w.+-]+$/.test(essence));
  let [best, bestScore]: [Offer | undefined, number] = [undefined, 0];
  for (const media of content) {
    const own = essenceOf(media.type);
    const types = own.includes('*')
      ? [...USUAL_TYPES, ...named, own.replaceAll('*', 'octet-stream')].filter((type) => coverage(own, type) > 0)
      : [media.type];
    for (const type of types) {
      const scored = ranges.map(({ essence, quality }) => ({ quality, covered: coverage(essence, essenceOf(type)) }));
      const [range] = scored.filter(({ covered }) => covered > 0).sort((one, other) => other.covered - one.covered);
      const score = range && range.quality > 0 ? range.quality * 1e5 + range.covered * 2 + Number(isJsonType(type)) : 0;
      if (score > bestScore) [best, bestScore] = [{ media, type }, score];
    }
  }
  return best;
}

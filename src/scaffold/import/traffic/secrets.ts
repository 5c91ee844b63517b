import { bareName } from '../../../data/model/names.js';
import { percentDecode } from '../../../stubs/url-encoding.js';
import type { Recording } from './exchange.js';
import { replaceInRecording, textReplacer } from './rewrite.js';

const SECRET_NAME =
  /(?:passw(?:or)?d(?:hash|confirm(?:ation)?|\d)?|passphrase|passcode|secret|tokens?|(?:api|access|private|secret|subscription|auth)key|jwt|sess(?:ion)?id|authorization|cookie|credentials?|signature|assertion|codeverifier|samlresponse|[cx]srf)$|^(?:pass|pwd|pw|otp|sig|bearer)$/;
/** These names also go with what is no secret, so the value must look like one. */
const DOUBTFUL_NAME = /^(?:key|auth|session|sid|appid|code)$/;
const PAGE_TOKEN = /(?:page|next|prev(?:ious)?|continuation|pagination|skip|delta|sync)token$/;
const JWT = /eyJ[\w-]{8,}\.eyJ[\w-]{4,}\.[\w-]*/g;
const URL_PASSWORD = /(?<=:\/\/[^\s/:@]{1,100}:)[^\s/@]+(?=@)/g;
const SHORTEST = 8;
const STAND_IN = /^stand-in-\d+$|\.c3RhbmQtaW4$/;
/** In the year 2100. */
const NEVER = 4_102_444_800;

export const isStandIn = (text: string): boolean => STAND_IN.test(text);

const isSecretName = (name: string): boolean => SECRET_NAME.test(bareName(name)) && !PAGE_TOKEN.test(bareName(name));

/** It is no ordinary word, so where it turns up again it is the same secret. */
const isDistinct = (text: string): boolean => text.length >= 16 || (text.length >= SHORTEST && /[^\p{L} ]/u.test(text));

export const isCredentialHeader = (name: string): boolean => isSecretName(name) && !/^access-control-/i.test(name);

/** The secrets in a header. A cookie may also hold a user's name or a language, which are none. */
export function credentialsIn(name: string, value: string): string[] {
  if (!isCredentialHeader(name)) return [];
  if (!/cookie$/i.test(name)) return [value.replace(/^\w+ +/, '')];
  const cookies = value.split(/^set-/i.test(name) ? /;.*\n?/ : /; */).map((pair) => pair.split(/=(.*)/s));
  const isSecret = ([key = '', text = '']: string[]): boolean =>
    /sess|sid|token|auth|jwt|[cx]srf/i.test(key) || text.length >= 40;
  return cookies.filter(isSecret).flatMap(([, text = '']) => [text, percentDecode(text)]);
}

/** A page may read a JWT, so its stand-in is one too, with no claim of the real one. */
function standIn(real: string, number: number): string {
  if (real.match(JWT)?.[0] !== real) return `stand-in-${number}`;
  const parts = [
    { alg: 'HS256', typ: 'JWT' },
    { sub: `stand-in-${number}`, exp: NEVER },
  ].map((part) => JSON.stringify(part));
  return [...parts, 'stand-in'].map((part) => Buffer.from(part).toString('base64url')).join('.');
}

/** Equal secrets get equal stand-ins, so a token from a sign-in still fits the requests that follow. */
export function withoutSecrets(recording: Recording): Recording {
  const standIns = new Map<string, string>();
  const standInFor = (real: string): string => {
    if (isStandIn(real)) return real;
    const made = standIns.get(real) ?? standIn(real, standIns.size + 1);
    standIns.set(real, made);
    return made;
  };
  const byName = replaceInRecording(recording, (value, name) => {
    if (typeof value === 'number')
      return /passw|passcode|^otp$/i.test(name) && isSecretName(name) && value > 999 ? 0 : undefined;
    if (typeof value !== 'string') return undefined;
    const isRandom = /^(?=.*\d)[\w+/=.-]{24,}$/.test(value);
    const isSecret = isSecretName(name) || (isRandom && DOUBTFUL_NAME.test(bareName(name)));
    if (isSecret && !value.includes('{{'))
      return value.replace(/^(Bearer |Basic )?(.+)/s, (_, scheme = '', real) => scheme + standInFor(real));
    return value.replace(JWT, standInFor).replace(URL_PASSWORD, standInFor);
  });
  const named = standIns.size;
  for (const real of recording.credentials) standInFor(real);
  const replace = textReplacer(new Map([...standIns].filter(([real]) => isDistinct(real))), SHORTEST);
  const cleaned = replaceInRecording(byName, (value) =>
    typeof value === 'string' && !isStandIn(value) ? replace(value) : undefined,
  );
  const notes = named > 0 ? ['Tokens and passwords have stand-ins. A fixed stub takes any value in their place.'] : [];
  return { ...cleaned, credentials: [], notes: [...recording.notes, ...notes] };
}

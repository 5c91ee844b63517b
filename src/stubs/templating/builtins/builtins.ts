import { BLOCK_HELPERS } from './blocks.js';
import type { Helper } from './call.js';
import { CONDITION_HELPERS } from './conditions.js';
import { DATE_HELPERS } from './dates.js';
import { ENCODING_HELPERS } from './encodings.js';
import { JSON_HELPERS } from './json.js';
import { LIST_HELPERS } from './lists.js';
import { NUMBER_HELPERS } from './numbers.js';
import { RANDOM_HELPERS } from './random.js';
import { SYSTEM_HELPERS } from './system.js';
import { TEXT_HELPERS } from './text.js';
import { XML_HELPERS } from './xml.js';

export const HELPERS: ReadonlyMap<string, Helper> = new Map(
  [
    BLOCK_HELPERS,
    CONDITION_HELPERS,
    DATE_HELPERS,
    ENCODING_HELPERS,
    JSON_HELPERS,
    LIST_HELPERS,
    NUMBER_HELPERS,
    RANDOM_HELPERS,
    SYSTEM_HELPERS,
    TEXT_HELPERS,
    XML_HELPERS,
  ].flatMap((table) => Object.entries(table)),
);

import fs from 'node:fs';
import { Ajv } from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';

// Compiling the schema takes a fifth of a second, which every start would otherwise pay.
const DEFINITIONS = [
  'mapping',
  'request',
  'globalSettings',
  'recordSpec',
  'configuration',
  'transformerParameters',
  'messageMapping',
  'messagePattern',
  'channelSend',
];

const schema = JSON.parse(fs.readFileSync(new URL('../schema/csvmock.schema.json', import.meta.url), 'utf8'));
const ajv = new Ajv({ allErrors: true, verbose: true, strict: false, ownProperties: true, code: { source: true } });
ajv.addSchema(schema, 'csvmock');
const exported = Object.fromEntries(DEFINITIONS.map((name) => [name, `csvmock#/definitions/${name}`]));
fs.writeFileSync(new URL('../dist/base/schema/validators.cjs', import.meta.url), standaloneCode(ajv, exported));

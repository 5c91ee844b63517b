// Finishes the published declarations: the types of mappings, from the JSON Schema, and a copy of all for CommonJS.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const readJson = (name) => JSON.parse(fs.readFileSync(path.join(root, name), 'utf8'));
const schema = readJson('schema/csvmock.schema.json');

/** By `$ref`. It grows as the types name others. */
const names = new Map([
  ['#/definitions/mapping', 'Mapping'],
  ['#/definitions/request', 'RequestPattern'],
]);
const resolve = (ref) =>
  ref
    .split('/')
    .slice(1)
    .reduce((node, key) => node[key], schema);
const comment = ({ description }) => (description ? `/** ${description.replaceAll('*/', '*\\/')} */\n` : '');
const union = (types) => (types.length === 1 ? types[0] : `(${types.join(' | ')})`);

function nameOf(ref) {
  const words = ref.split(/\W+/).filter((word) => !['', 'definitions', 'properties'].includes(word));
  if (!names.has(ref)) names.set(ref, `${words.map((word) => word[0].toUpperCase() + word.slice(1)).join('')}Json`);
  return names.get(ref);
}

function objectType({ properties = {}, required = [], additionalProperties = true, then }) {
  const members = Object.entries(properties).map(([key, property]) => {
    // What a key must be under a condition, such as `transformerParameters` with `csv`, is offered under any.
    const conditional = then?.properties?.[key];
    const type = conditional ? `${typeOf(property)} & ${typeOf(conditional)}` : typeOf(property);
    const described = property.description || !property.$ref ? property : resolve(property.$ref);
    return `${comment(described)}${JSON.stringify(key)}${required.includes(key) ? '' : '?'}: ${type};\n`;
  });
  const others = members.length > 0 || additionalProperties === true ? 'unknown' : typeOf(additionalProperties);
  return `{\n${members.join('')}${additionalProperties ? `[key: string]: ${others};\n` : ''}}`;
}

function typeOf(node) {
  if (node.$ref) return nameOf(node.$ref);
  if (node.enum) return union(node.enum.map((value) => JSON.stringify(value)));
  const choices = node.anyOf ?? node.oneOf ?? (node.else && [node.then, node.else]);
  if (node.type === undefined) return choices ? union(choices.map(typeOf)) : 'unknown';
  const ofType = (type) => {
    if (type === 'object') return objectType(node);
    if (type === 'array') return `ReadonlyArray<${typeOf(node.items ?? {})}>`;
    return type === 'integer' ? 'number' : type;
  };
  return union([node.type].flat().map(ofType));
}

const declarations = [];
for (const [ref, name] of names) declarations.push(`export type ${name} = ${typeOf(resolve(ref))};\n`);
fs.writeFileSync(path.join(root, 'dist/server/library/schema-types.d.ts'), declarations.join(''));

// TypeScript takes a declaration for an ES module or for CommonJS by its folder's package.json.
const dist = path.join(root, 'dist');
const copies = path.join(dist, 'commonjs-types');
const published = new Set(
  Object.values(readJson('package.json').exports).map((entry) => path.join(root, entry.default)),
);
fs.rmSync(copies, { recursive: true, force: true });
for (const script of published) {
  const file = script.replace(/\.js$/, '.d.ts');
  fs.cpSync(file, path.join(copies, path.relative(dist, file)));
  for (const [, imported] of fs.readFileSync(file, 'utf8').matchAll(/ from '(\..*)'/g))
    published.add(path.resolve(path.dirname(file), imported));
}
fs.writeFileSync(path.join(copies, 'package.json'), '{ "type": "commonjs" }\n');

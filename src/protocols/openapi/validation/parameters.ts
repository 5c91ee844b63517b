import type { MockRequest } from '../../../stubs/mock-request.js';
import type { Location, Parameter } from '../operation.js';
import { encodedValue, type Route } from '../router.js';
import type { Fault } from '../schemas/faults.js';
import type { Direction, Schemas } from '../schemas/schemas.js';
import { encodedField, type Reading, readStyled, type Source } from './styles.js';
import { possibleTypes } from './typed-text.js';
import { type Violation, valueViolations } from './violation.js';

const NOUNS: Readonly<Record<Location, string>> = {
  path: 'path parameter',
  query: 'query parameter',
  header: 'header',
  cookie: 'cookie',
};
const PRISM_PARAMETERS = ['__code', '__example'];

export function readParameterOf(schemas: Schemas, parameter: Parameter, request: MockRequest, route: Route): Reading {
  return readStyled(schemas, parameter, sourceOf(parameter.in, request, route));
}

function sourceOf(where: Location, request: MockRequest, route: Route): Source {
  const { operation, values } = route;
  if (where === 'header') return { values: (name) => request.header(name.toLowerCase()) };
  if (where === 'path') {
    return {
      values: (name) => (values.has(name) ? [values.get(name) ?? ''] : undefined),
      encoded: (name) => [encodedValue(route, request.path, name) ?? []].flat(),
    };
  }
  const fields = where === 'query' ? request.query : request.cookies;
  const isTaken = (field: string): boolean => {
    if (PRISM_PARAMETERS.includes(field)) return true;
    const { parameters, security } = operation.signature();
    const names = [...parameters, ...security.flat().map(({ definition }) => definition)];
    return names.some((one) => one.in === where && (one.name === field || field.startsWith(`${one.name}[`)));
  };
  const source: Source = { values: (name) => fields.get(name), fields, isTaken };
  if (where === 'cookie') return source;
  return { ...source, encoded: (name) => encodedField(request.received.url.slice(request.path.length + 1), name) };
}

/** An object that is spread over fields leaves no trace when it is empty. */
function mayHaveNoFields(schemas: Schemas, { in: where, style, explode, mediaType, schema }: Parameter): boolean {
  const isSpread =
    (where === 'query' || where === 'cookie') && mediaType === undefined && (explode || style === 'deepObject');
  return isSpread && possibleTypes(schemas, schema).has('object') && !schemas.faults(schema, {}, 'request');
}

export function faultsOfReading(
  schemas: Schemas,
  parameter: Parameter,
  reading: Reading,
  direction: Direction,
): readonly Fault[] | undefined {
  if (!reading)
    return parameter.required && !mayHaveNoFields(schemas, parameter)
      ? [{ pointer: '', message: 'is required' }]
      : undefined;
  if ('fault' in reading) return [{ pointer: '', message: reading.fault }];
  for (const value of reading.values) {
    const faults =
      parameter.allowsEmpty && [value].flat().every((item) => item === '')
        ? undefined
        : schemas.faults(parameter.schema, value, direction);
    if (faults) return faults;
  }
  return undefined;
}

export function parameterViolations(
  schemas: Schemas,
  request: MockRequest,
  route: Route,
  only?: Location,
): Violation[] {
  const violations: Violation[] = [];
  for (const parameter of route.operation.signature().parameters) {
    const { name, in: where } = parameter;
    // No request can bring a path parameter that the path has no place for.
    if ((only && where !== only) || (where === 'path' && !route.values.has(name))) continue;
    const faults = faultsOfReading(schemas, parameter, readParameterOf(schemas, parameter, request, route), 'request');
    if (faults) violations.push(...valueViolations(where, name, `the ${NOUNS[where]} "${name}"`, faults));
  }
  return violations;
}

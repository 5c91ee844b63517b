import type { Command, Option } from 'commander';
import { TERMINAL_LOG } from '../base/errors/logs.js';
import { MockError, messageOf } from '../base/errors/mock-error.js';
import { nearest } from '../base/errors/nearest.js';

const PREFIX = 'CSVMOCK_';
/** Kubernetes and Docker's links describe a service called csvmock in variables such as these. */
const INJECTED_VALUE = /^(?:tcp|udp|sctp):\/\//;
const INJECTED_NAME = /_SERVICE_(?:HOST|PORT)|_PORT_\d+_/;

interface Variable {
  readonly name: string;
  readonly option: Option;
  /** For `--no-watch`, `CSVMOCK_NO_WATCH` is, and `CSVMOCK_WATCH` is not. */
  readonly isNegated: boolean;
}

function variablesOf(option: Option): Variable[] {
  const name = PREFIX + option.name().toUpperCase().replaceAll('-', '_');
  const own = { name, option, isNegated: option.negate };
  return option.negate ? [{ name: name.replace('_NO_', '_'), option, isNegated: false }, own] : [own];
}

/** No message repeats the value, which may be a password. */
function settingOf({ name, option, isNegated }: Variable, text: string): unknown {
  if (!option.required && !option.optional) {
    if (!/^(?:true|false)$/i.test(text)) throw new MockError(`${name} must be true or false.`);
    return (text.toLowerCase() === 'true') !== isNegated;
  }
  try {
    return option.parseArg ? option.parseArg<unknown>(text, undefined) : text;
  } catch (error) {
    throw new MockError(`${name} is not valid. ${messageOf(error)}`);
  }
}

function applyEnvironment(command: Command): void {
  const variables = command.options.flatMap(variablesOf);
  for (const variable of variables) {
    const text = process.env[variable.name];
    const key = variable.option.attributeName();
    if (!text || INJECTED_VALUE.test(text) || command.getOptionValueSource(key) === 'cli') continue;
    command.setOptionValueWithSource(key, settingOf(variable, text), 'env');
  }
  const flags = variables.map(({ name }) => name.slice(PREFIX.length));
  for (const [name, text = ''] of Object.entries(process.env)) {
    if (!name.startsWith(PREFIX) || INJECTED_NAME.test(name) || INJECTED_VALUE.test(text)) continue;
    const meant = nearest(name.slice(PREFIX.length), flags);
    if (meant !== undefined && name !== PREFIX + meant)
      TERMINAL_LOG.problem({ severity: 'warning', message: `${name} is ignored. Did you mean ${PREFIX}${meant}?` });
  }
}

/** Lets `CSVMOCK_MAX_ROWS` stand for `--max-rows`, and so on for each of the command's flags. A flag wins. */
export function withEnvironment(command: Command): Command {
  return command.hook('preAction', () => applyEnvironment(command));
}

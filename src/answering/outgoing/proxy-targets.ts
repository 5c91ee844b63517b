import net from 'node:net';
import { errorAt, MockError } from '../../base/errors/mock-error.js';

/** Whether a host name, with one of its addresses, may be called. */
export type TargetTest = (host: string, address: string) => boolean;

const familyOf = (address: string): net.IPVersion => (net.isIPv6(address) ? 'ipv6' : 'ipv4');

function addRange(addresses: net.BlockList, first: string, last: string): void {
  const rule = `The proxy target rule "${first}-${last}"`;
  if (familyOf(first) !== familyOf(last)) throw new MockError(`${rule} mixes an IPv4 and an IPv6 address.`);
  try {
    addresses.addRange(first, last, familyOf(first));
  } catch {
    throw new MockError(`${rule} is reversed. Put the lower address first: ${last}-${first}.`);
  }
}

/** A rule is an address, a range `first-last`, or a host name in which `*` stands for anything. */
function compileRules(rules: readonly string[]): TargetTest {
  const addresses = new net.BlockList();
  const names: RegExp[] = [];
  for (const rule of rules) {
    const [first = '', last = first] = rule.split('-');
    if (net.isIP(first) && net.isIP(last)) addRange(addresses, first, last);
    else if (/^[\w*.-]+$/.test(rule))
      names.push(new RegExp(`^${rule.replaceAll('.', '\\.').replaceAll('*', '.*')}\\.?$`, 'i'));
    else throw new MockError(`The proxy target rule "${rule}" is not an address, a range of addresses or a host name.`);
  }
  return (host, address) => addresses.check(address, familyOf(address)) || names.some((name) => name.test(host));
}

function rulesOf(flag: string, rules: readonly string[]): TargetTest {
  try {
    return compileRules(rules);
  } catch (error) {
    throw errorAt(flag, error);
  }
}

export function targetTest(allowed: readonly string[] | undefined, denied: readonly string[] = []): TargetTest {
  const isAllowed = allowed && rulesOf('--allow-proxy-targets', allowed);
  const isDenied = rulesOf('--deny-proxy-targets', denied);
  return (host, address) => (isAllowed?.(host, address) ?? true) && !isDenied(host, address);
}

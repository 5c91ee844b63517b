export function isLoopback(host: string): boolean {
  return /^(?:(?:[\w.-]+\.)?localhost\.?|(?:::ffff:)?127(?:\.\d+){3}|::1|\[::1\])$/i.test(host);
}

/** Without the brackets of an IPv6 address. */
export const bareHost = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, '');

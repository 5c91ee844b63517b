export function isLoopback(host: string): boolean {
  return /^(?:(?:[\w.-]+\.)?localhost\.?|(?:::ffff:)?127(?:\.\d+){3}|::1|\[::1\])$/i.test(host);
}

import { headerPairs } from '../http/header-list.js';
import type { TemplateRequest } from '../templating/template.js';
import type { RequestValues } from '../transformer/exchange.js';
import { type MockRequest, requestId } from './mock-request.js';
import type { PathTemplate } from './path-template.js';
import { percentDecode } from './url-encoding.js';

/** A request as the csv transformer sees it. */
export class CsvRequest implements RequestValues {
  constructor(
    private readonly request: MockRequest,
    private readonly template: PathTemplate | undefined,
  ) {}

  path(name: string): string | undefined {
    const { path } = this.request;
    const position = this.template?.names.indexOf(name) ?? -1;
    const segment = position < 0 && /^\d+$/.test(name) ? path.split('/')[Number(name) + 1] : undefined;
    const value = position < 0 ? segment : this.template?.values(path)?.[position];
    return value === undefined ? undefined : percentDecode(value);
  }

  query(name: string): readonly string[] | undefined {
    return this.request.query.get(name);
  }

  header(name: string): readonly string[] | undefined {
    return this.request.header(name);
  }

  cookie(name: string): readonly string[] | undefined {
    return this.request.cookies.get(name);
  }

  form(name: string): readonly string[] | undefined {
    const { form, parts } = this.request;
    const fields = form.get(name) ?? parts.filter((part) => part.name === name).map(({ body }) => body.toString());
    return fields.length > 0 ? fields : undefined;
  }

  bodyText(): string {
    return this.request.text;
  }
}

/** A request as templates see it. As in WireMock, path variables stay percent-encoded. */
export function templateRequest(request: MockRequest, template: PathTemplate | undefined): TemplateRequest {
  const { received } = request;
  return {
    method: received.method,
    url: received.url,
    baseUrl: request.baseUrl,
    clientIp: received.connection.clientIp,
    body: received.body,
    id: () => requestId(received),
    bodyText: () => request.text,
    pathVariables: () =>
      template?.values(request.path)?.map((value, at) => [template.names[at] ?? '', value] as const) ?? [],
    query: () => request.query,
    headers: () => headerPairs(received.headers),
    cookies: () => request.cookies,
    parts: () => request.parts.map(({ name = '', headers, body }) => ({ name, headers: headerPairs(headers), body })),
  };
}

import type { ComponentChildren, VNode } from 'preact';
import { isJsonObject } from '../../base/formats/json/json.js';
import type { Answer, Message, Stub } from '../admin-types.js';
import { indentedJson, tryJson } from '../exact-json.js';
import { link } from '../route.js';
import { counted, digits } from '../wording.js';
import { Code } from './code.js';

const MAX_BODY_SHOWN = 500_000;

export function Method({ name = 'ANY' }: { name?: string | undefined }): VNode {
  return (
    <span class="method" data-method={name}>
      {name}
    </span>
  );
}

export function StatusBadge({ answer: { status, fault } }: { answer: Answer }): VNode {
  return (
    <span class={`badge ${fault || status >= 500 ? 'error' : status >= 400 ? 'warning' : 'success'}`}>
      {fault ? 'fault' : status}
    </span>
  );
}

export function urlOf({ request = {} }: Stub): string {
  return (
    request.url ??
    request.urlPath ??
    request.urlPathTemplate ??
    request.urlPathPattern ??
    request.urlPattern ??
    'any URL'
  );
}

export function StubLink({ stub }: { stub: Stub }): VNode {
  const href = stub.metadata?.contract?.file === undefined ? link('stubs', stub.id) : link('contract');
  return <a href={href}>{stub.name ?? `${stub.request?.method ?? 'ANY'} ${urlOf(stub)}`}</a>;
}

export function Card({
  title,
  aside,
  children,
}: {
  title: string;
  aside?: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside}
      </header>
      {children}
    </section>
  );
}

export function Body({ text }: { text: string }): VNode {
  if (text === '') return <p class="remark">No body.</p>;
  if (text.length > MAX_BODY_SHOWN) {
    return (
      <Code
        language="text"
        text={`${text.slice(0, MAX_BODY_SHOWN)}\n… and ${digits(text.length - MAX_BODY_SHOWN)} more characters`}
      />
    );
  }
  const json = tryJson(text);
  return Array.isArray(json) || isJsonObject(json) ? (
    <Code language="json" text={indentedJson(json)} />
  ) : (
    <Code language="text" text={text} />
  );
}

export function Headers({ headers = {} }: Pick<Message, 'headers'>): VNode | null {
  const pairs = Object.entries(headers);
  if (pairs.length === 0) return null;
  return (
    <details>
      <summary>{counted(pairs.length, 'header')}</summary>
      <dl class="headers">
        {pairs.map(([name, values]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{[values].flat().join(', ')}</dd>
          </div>
        ))}
      </dl>
    </details>
  );
}

export function MessageParts({ message: { headers, body = '' } }: { message: Message }): VNode {
  return (
    <>
      <Headers headers={headers} />
      <Body text={body} />
    </>
  );
}

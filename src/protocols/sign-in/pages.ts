import { makeReply, type Reply } from '../../base/http/reply.js';
import { ESCAPES } from '../../stubs/templating/escaping.js';
import type { Users } from './directory/users.js';
import { type Fields, givenFields, NOT_STORED } from './replies.js';
import { randomText } from './secrets.js';

/** Markup. Anything else that goes into a page is text, and is escaped. */
class Html {
  constructor(readonly markup: string) {}
}

type Part = Html | readonly Html[] | string | false | undefined;

function html(pieces: TemplateStringsArray, ...parts: Part[]): Html {
  const markupOf = (part: Part): string =>
    typeof part === 'string'
      ? ESCAPES.html(part)
      : [part || []]
          .flat()
          .map(({ markup }) => markup)
          .join('');
  return new Html(pieces.reduce((markup, piece, at) => markup + markupOf(parts[at - 1]) + piece));
}

const STYLE = new Html(`
:root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif }
main { max-width: 22rem; margin: 10vh auto; padding: 0 1rem; overflow-wrap: anywhere }
label { display: block; margin-top: 1rem }
input { box-sizing: border-box; width: 100%; padding: .5rem; font: inherit }
button { margin: 1.5rem .5rem 0 0; padding: .5rem 1.25rem; font: inherit }
[role=alert] { border-left: .25rem solid #d33; padding-left: .75rem; font-weight: 600 }
footer { margin-top: 2rem; font-size: .875rem }`);

function page(status: number, title: string, content: Html, nonce = randomText()): Reply {
  const { markup } = html`<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><link rel="icon" href="data:,"><style nonce="${nonce}">${STYLE}</style></head>
<body><main><h1>${title}</h1>
${content}
<footer>This is a mock. Never type a real password here.</footer></main></body>
</html>
`;
  const policy = `default-src 'none'; img-src data:; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  return makeReply(
    status,
    ['Content-Type', 'text/html; charset=utf-8', 'Content-Security-Policy', policy, ...NOT_STORED],
    markup,
  );
}

export function messagePage(status: number, title: string, text: string): Reply {
  return page(status, title, html`<p>${text}</p>`);
}

export interface Form {
  readonly users: Users;
  /** What the user typed, or the app hinted. */
  readonly username: string | undefined;
  readonly fault: string | undefined;
  /** Who asks for what, where that is known. */
  readonly asking: { readonly client: string; readonly scope: readonly string[] } | undefined;
}

function introduction({ asking, fault }: Form): Html {
  const scope = asking && asking.scope.length > 0 && html` It asks for: ${asking.scope.join(', ')}.`;
  return html`${asking && html`<p><strong>${asking.client}</strong> wants to know who you are.${scope}</p>`}
${fault !== undefined && html`<p role="alert">${fault}</p>`}`;
}

/** The first field that is empty has the focus. */
function credentials({ users, username }: Form, mayFocus: boolean): Html {
  const label = users.signsInBy.join(' or ').replace(/^./, (letter) => letter.toUpperCase());
  const focus = mayFocus && html` autofocus`;
  const isNamed = username !== undefined && users.hasPasswords;
  return html`<label for="username">${label}</label>
<input id="username" name="username" value="${username}" autocomplete="username" autocapitalize="none" spellcheck="false" required${!isNamed && focus}>
${
  users.hasPasswords &&
  html`<label for="password">Password</label>
<input id="password" name="password" type="password" autocomplete="current-password"${isNamed && focus}>`
}`;
}

const statusOf = ({ fault }: Form): number => (fault === undefined ? 200 : 400);

/** `query` is the request to bring back. In a hidden field, a browser would change the line ends of a `state`. */
export function signInPage(form: Form, query: string): Reply {
  return page(
    statusOf(form),
    'Sign in',
    html`${introduction(form)}
<form method="post" action="?${query}">
${credentials(form, true)}
<button>Sign in</button><button name="deny" value="true" formnovalidate>Cancel</button>
</form>`,
  );
}

export function activationPage(form: Form, code: string | undefined): Reply {
  const hasCode = form.asking !== undefined;
  return page(
    statusOf(form),
    'Connect a device',
    html`${introduction(form)}
<form method="post" action="?">
<label for="user_code">Code shown on the device</label>
<input id="user_code" name="user_code" value="${code}" autocomplete="off" autocapitalize="characters" spellcheck="false" required${!hasCode && html` autofocus`}>
${credentials(form, hasCode)}
<button>Approve</button><button name="deny" value="true" formnovalidate>Deny</button>
</form>`,
  );
}

/** OAuth 2.0 Form Post Response Mode. */
export function postingPage(address: string, fields: Fields): Reply {
  const nonce = randomText();
  const inputs = givenFields(fields).map(
    ([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`,
  );
  return page(
    200,
    'Back to the app',
    html`<form method="post" action="${address}">${inputs}<button>Continue</button></form>
<script nonce="${nonce}">document.forms[0].submit()</script>`,
    nonce,
  );
}

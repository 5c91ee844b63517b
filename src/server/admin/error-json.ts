const PATH = /^([\w$]+(?:\.[^\s:.]+)*): /;

/** An error both as csvmock's routes give it, in `error`, and as WireMock's clients read it, in `errors`. */
export function errorJson(message: string): object {
  const errors = message.split('\n').map((reason) => {
    const path = PATH.exec(reason)?.[1];
    return { code: 10, source: path && { pointer: `/${path.replaceAll('.', '/')}` }, title: reason, detail: reason };
  });
  return { error: message, errors };
}

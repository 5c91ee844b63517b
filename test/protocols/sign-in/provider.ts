import { createHash } from 'node:crypto';
import { csvStub, serveFolder } from '../../support/server.js';

export const BACK = 'http://localhost:3000/back';
export const VERIFIER = 'v'.repeat(43);
export const JOB = { client_id: 'job', client_secret: 'ses+ame' };
export const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code';
export const PEOPLE =
  'id,username,email,password,address__city,admin\n1,ann,Ann@example.test,pw-ann,Oslo,true\n2,tom,tom@example.test,0042,Bonn,false';
const APPS = `client_id,client_secret,redirect_uri\nspa,,${BACK} http://127.0.0.1/cli\ncli,,\njob,ses+ame,${BACK}?a=1`;

export const claimsOf = (token) => JSON.parse(Buffer.from(token.split('.')[1], 'base64url').toString());
export const bearer = (token) => ({ headers: { Authorization: `Bearer ${token}` } });
const encoded = (fields) =>
  new URLSearchParams(Object.entries(fields).filter(([, value]) => value !== undefined)).toString();

/** A provider with two people, three apps, and `/my/orders`. `signIn` adds to its settings. */
export async function serveProvider(signIn = {}, files = {}, options = {}) {
  const mine = csvStub('/my/orders', {
    query: 'SELECT id FROM orders WHERE owner = ${request.token.sub}',
    resultType: 'array',
  });
  const mock = await serveFolder(
    {
      'db/people.csv': PEOPLE,
      'db/apps.csv': APPS,
      'db/orders.csv': 'id,owner\n10,1\n11,2\n12,1',
      'mappings/mine.json': mine,
      'WireMockCsv.json.conf': { signIn: { users: 'people', clients: 'apps', ...signIn } },
      ...files,
    },
    options,
  );
  const post = (path, fields, headers = {}) =>
    mock.request(path, {
      body: encoded(fields),
      headers: { 'Content-Type': 'application/x-www-form-urlencoded', ...headers },
    });
  const grant = (grant_type, fields) => post('/oauth/token', { grant_type, ...fields });
  const authorize = (fields = {}, init = {}) => {
    const code_challenge = createHash('sha256').update(VERIFIER).digest('base64url');
    const usual = {
      response_type: 'code',
      client_id: 'spa',
      redirect_uri: BACK,
      scope: 'openid offline_access',
      state: 's',
    };
    return mock.request(
      `/authorize?${encoded({ ...usual, code_challenge, code_challenge_method: 'S256', login_hint: 'ann', ...fields })}`,
      init,
    );
  };
  const sentBack = async (fields = {}) =>
    Object.fromEntries(new URL((await authorize(fields)).headers.location).searchParams);
  return {
    ...mock,
    post,
    grant,
    authorize,
    sentBack,
    redeem: (code, fields = {}) =>
      grant('authorization_code', { client_id: 'spa', redirect_uri: BACK, code, code_verifier: VERIFIER, ...fields }),
    logIn: async (fields = {}) =>
      (
        await grant('password', {
          ...JOB,
          username: 'ann',
          password: 'pw-ann',
          scope: 'openid offline_access',
          ...fields,
        })
      ).json,
    refresh: (refresh_token, fields = {}) => grant('refresh_token', { ...JOB, refresh_token, ...fields }),
    orders: (token, prefix = '') => mock.request(`${prefix}/my/orders`, bearer(token)),
  };
}

/** An error answer as one line. */
export const refusal = ({ status, json }) => `${status} ${json.error}: ${json.error_description}`;

import fs from 'node:fs';
import { startServer } from '../../../src/index.js';
import { send } from '../../support/server.js';
import { secondOpinion } from './second-opinion.js';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'patch', 'trace'];

/** Each JSON response of a contract that has a schema and no example of its own. It is read with none of our code. */
function madeResponses(contract, follow) {
  return Object.entries(contract.paths ?? {}).flatMap(([path, item]) =>
    METHODS.flatMap((method) => {
      const { responses = {}, produces = contract.produces ?? ['application/json'] } = follow(item)?.[method] ?? {};
      const spare = responses['2XX'] ? '399' : '299';
      const usual = Object.keys(responses).find((status) => status.startsWith('2')) ?? 'default';
      return Object.entries(responses).flatMap(([status, written]) => {
        const response = follow(written) ?? {};
        const code = status === 'default' ? spare : status.replace(/xx/i, '98');
        const content = response.content ?? Object.fromEntries(produces.map((type) => [type, response]));
        const [type, media] = Object.entries(content).find(([one]) => /[/+]json\b/.test(one)) ?? [];
        const isMade = media?.schema && media.example === undefined && Object.keys(media.examples ?? {}).length === 0;
        return isMade && /^(?!204|304)[2-5]\d\d$/.test(code)
          ? { path, method, code, type, schema: media.schema, isUsual: status === usual }
          : [];
      });
    }),
  );
}

/** Asks a mock of a contract for every `step`th answer that it must make up, and has another validator judge each. */
export async function judgeAnswers(file, rootDir, step = 1) {
  const contract = JSON.parse(fs.readFileSync(file, 'utf8'));
  const { follow, errors } = secondOpinion(contract);
  const log = { info() {}, problem() {} };
  const mock = await startServer({ rootDir, openapi: file, openapiValidation: 'none', port: 0, watch: false, log });
  try {
    const asked = madeResponses(contract, follow).filter((_, at) => at % step === 0);
    const verdicts = [];
    for (const { path, method, code, type, schema, isUsual } of asked) {
      const url = encodeURI(path.replace(/[#?].*/, '').replace(/\{[^}]*\}/g, '7'));
      const headers = { Accept: type, ...(!isUsual && { Prefer: `code=${code}` }) };
      const answer = await send(mock.url, url, { method, headers });
      const isAsked = isUsual ? answer.status < 300 : answer.status === Number(code);
      const [fault] = isAsked ? errors(schema, answer.json).slice(-1) : [answer.text];
      verdicts.push({ isUsual, fault: fault && `${method} ${path} ${code}: ${fault}` });
    }
    return { verdicts, operations: (await send(mock.url, '/__admin/csv/operations')).json };
  } finally {
    await mock.close();
  }
}

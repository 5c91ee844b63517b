import { describe, expect, test } from 'vitest';
import { ECHO, eventually, onMessage, onOpen, say, select, serveMessages } from './clients.js';

const UNKNOWN = '11111111-2222-4333-8444-555555555555';

describe('channels', () => {
  test('they are listed, read and closed', async () => {
    const mock = await serveMessages([]);
    expect((await mock.admin('GET', '/channels')).json).toEqual({ channels: [], meta: { total: 0 } });
    const client = await mock.connect('/a?b=1');
    const [channel] = (await mock.admin('GET', '/channels')).json.channels;
    expect(channel).toMatchObject({ type: 'websocket', initiatingRequest: { url: '/a?b=1', method: 'GET' } });
    expect((await mock.admin('GET', `/channels/${channel.id}`)).json).toEqual(channel);
    expect(await mock.status(`/__sandbox/other/__admin/channels/${channel.id}`, { method: 'DELETE' })).toBe(404);
    expect((await mock.admin('DELETE', `/channels/${channel.id}`)).status).toBe(200);
    expect((await client.closed)[0]).toBe(1000);
    expect((await mock.admin('GET', `/channels/${channel.id}`)).status).toBe(404);
  });

  test('a send reaches those of its type and pattern, and is no template', async () => {
    const mock = await serveMessages([onOpen('/a'), ECHO]);
    const [socket, events, other] = [await mock.connect('/a'), await mock.listen('/a'), await mock.connect('/b')];
    const send = async (more) =>
      (await mock.admin('POST', '/channels/send', { message: { body: { data: '{{now}}' } }, ...more })).json;
    expect(await send({ type: 'WEBSOCKET', initiatingRequest: { urlPath: '/a' } })).toMatchObject({
      channels: [{ type: 'websocket' }],
      channelsMessaged: 1,
      sentCount: 1,
    });
    expect(await send({ message: { body: { data: { n: 1 } } } })).toMatchObject({ sentCount: 3 });
    expect([await socket.take(2), await events.take(), await other.take()]).toEqual([
      ['{{now}}', '{"n":1}'],
      ['data: {"n":1}'],
      ['{"n":1}'],
    ]);
  });

  test.each([
    [{}, '"message" is missing'],
    [{ message: {} }, 'message.body: there is nothing to send'],
    [{ message: { body: 'x' }, initiatingRequests: {} }, 'Did you mean "initiatingRequest"?'],
    [{ message: { body: 'x' }, initiatingRequest: { urlPattern: '(' } }, 'initiatingRequest.urlPattern'],
    [{ message: { body: { filePath: '__files/../db/prices.csv' } } }, 'is not inside __files'],
    [{ message: { body: { filePath: 'none.txt' } } }, 'there is no file'],
    [{ message: { body: { data: 'é', encoding: 'binary' } } }, 'must be base64'],
  ])('a send of %j is a 422', async (body, message) => {
    const { status, json } = await (await serveMessages([])).admin('POST', '/channels/send', body);
    expect([status, JSON.stringify(json).replaceAll('\\"', '"')]).toEqual([422, expect.stringContaining(message)]);
  });

  test('the library sends text, JSON and bytes, by path or pattern', async () => {
    const mock = await serveMessages([]);
    expect(await mock.send('/a', 'nobody')).toBe(0);
    const client = await mock.connect('/a?who=ann');
    const counts = [
      await mock.send('/a', 'text'),
      await mock.send('/a?who=bob', 'no'),
      await mock.send({ queryParameters: { who: { matches: 'a.*' } } }, { at: new Date(0) }),
      await mock.send({}, Buffer.from([1, 2, 3]).subarray(1)),
    ];
    expect(counts).toEqual([1, 0, 1, 1]);
    expect(await client.take(3)).toEqual(['text', '{"at":"1970-01-01T00:00:00.000Z"}', Buffer.from([2, 3])]);
    await expect(mock.send('only one')).rejects.toThrow('the channels and then the message');
    await expect(mock.send({ path: '/a' }, 'x')).rejects.toThrow('unknown key "path"');
  });
});

describe('message mappings', () => {
  const list = async (mock) => (await mock.admin('GET', '/message-mappings')).json.messageMappings;
  const named = (name, more) => ({ name, ...onMessage(undefined, say(name)), ...more });

  test('they are added, listed best first, replaced in place and removed', async () => {
    const mock = await serveMessages([named('file')]);
    const client = await mock.connect('/');
    const added = await mock.admin('POST', '/message-mappings', named('older'));
    const { id } = added.json;
    expect([added.status, await client.ask('?')]).toEqual([201, 'older']);
    expect((await mock.admin('POST', '/message-mappings', named('twin', { id }))).status).toBe(422);
    await mock.admin('POST', '/message-mappings', named('newer', { metadata: { tag: 'x' } }));
    await mock.admin('PUT', `/message-mappings/${id}`, named('edited'));
    expect((await list(mock)).map(({ name }) => name)).toEqual(['newer', 'edited', 'file']);
    expect((await mock.admin('GET', '/message-mappings?offset=1&limit=1')).json).toMatchObject({
      messageMappings: [{ id }],
      meta: { total: 3 },
    });
    await mock.admin('POST', '/message-mappings/remove-by-metadata', { matchesJsonPath: '$.tag' });
    expect(await client.ask('?')).toBe('edited');
    await mock.admin('DELETE', `/message-mappings/${id}`);
    expect(await client.ask('?')).toBe('file');
    for (const method of ['GET', 'PUT', 'DELETE'])
      expect((await mock.admin(method, `/message-mappings/${UNKNOWN}`)).status).toBe(404);
  });

  test("an edit or removal of a file's stub holds until a reset, or an edit of that stub", async () => {
    const mock = await serveMessages([named('file', { id: UNKNOWN })]);
    const client = await mock.connect('/');
    await mock.admin('DELETE', '/message-mappings');
    expect(await list(mock)).toEqual([]);
    await mock.reset();
    expect(await client.ask('?')).toBe('file');
    await mock.admin('PUT', `/message-mappings/${UNKNOWN}`, named('edited'));
    await mock.admin('POST', '/message-mappings', named('added', { priority: 9 }));
    await mock.reload();
    expect(await client.ask('?')).toBe('edited');
    await mock.reload(mock.write({ 'message-mappings/stubs.json': named('saved', { id: UNKNOWN }) }));
    expect((await list(mock)).map(({ name }) => name)).toEqual(['saved', 'added']);
  });

  test('a copy of a sandbox has its stubs', async () => {
    const mock = await serveMessages([]);
    await mock.admin('POST', '/message-mappings', named('copied'));
    await mock.admin('PUT', '/csv/sandboxes/copy', { from: 'default' });
    await mock.reset();
    expect([await (await mock.connect('/__sandbox/copy/')).ask('?'), await list(mock)]).toEqual(['copied', []]);
  });

  test.each([
    [{ triger: {} }, 'Did you mean "trigger"?'],
    [{ actions: [{ type: 'shout' }] }, 'actions.0.type'],
    [{ actions: [say('{{#each')] }, 'actions.0.message.body.data'],
    [{ actions: [select({ query: 5 })] }, 'actions.0: query: must be'],
    [{ trigger: { type: 'http-stub', stubId: '7' } }, 'trigger.stubId: must be a UUID'],
    [
      { trigger: { channel: { initiatingRequestPattern: { urlPath: 7 } } } },
      'trigger.channel.initiatingRequestPattern.urlPath',
    ],
  ])('%j is a 422', async (body, message) => {
    const mock = await serveMessages([]);
    const { status, json } = await mock.admin('POST', '/message-mappings', body);
    expect([status, JSON.stringify(json).replaceAll('\\"', '"'), await list(mock)]).toEqual([
      422,
      expect.stringContaining(message),
      [],
    ]);
  });
});

describe('the journal of messages', () => {
  const bodies = ({ json }) => json.messageServeEvents.map(({ message }) => message.body);

  test('it holds what was received, matched or not, and is searched by channel and body', async () => {
    const mock = await serveMessages([{ name: 'pong', ...onMessage({ equalTo: 'ping' }, say('pong')) }]);
    const [a, b] = [await mock.connect('/a'), await mock.connect('/b')];
    a.send('other');
    await a.ask('ping');
    await b.ask('ping');
    const all = await mock.admin('GET', '/messages');
    const [first] = all.json.messageServeEvents;
    expect(all.json.messageServeEvents).toMatchObject([
      {
        eventType: 'received',
        wasMatched: false,
        message: { body: 'other' },
        channel: { type: 'websocket', initiatingRequest: { url: '/a' } },
      },
      { wasMatched: true, stubMapping: { name: 'pong' } },
      { channel: { initiatingRequest: { url: '/b' } } },
    ]);
    const count = async (pattern) => (await mock.admin('POST', '/messages/count', pattern)).json.count;
    expect([
      await count({}),
      await count({ body: { equalTo: 'ping' } }),
      await count({ channel: { url: '/a' }, body: { contains: 'p' } }),
    ]).toEqual([3, 2, 1]);
    expect(bodies(await mock.admin('POST', '/messages/find', { channelPattern: { url: '/a' } }))).toEqual([
      'other',
      'ping',
    ]);
    expect((await mock.admin('POST', '/messages/count', { bodyPatterns: [] })).status).toBe(422);
    expect((await mock.admin('GET', `/messages/${first.id}`)).json).toEqual(first);
    expect(bodies(await mock.admin('POST', '/messages/remove', { body: { equalTo: 'other' } }))).toEqual(['other']);
    expect(await count({})).toBe(2);
    await mock.admin('DELETE', '/messages');
    expect(await count({})).toBe(0);
  });

  test('a wait ends when the messages come, or with what there is when its time is up', async () => {
    const mock = await serveMessages([]);
    const client = await mock.connect('/');
    const pattern = { body: { matches: 'n\\d' } };
    const one = mock.admin('POST', '/messages/wait', { pattern, timeoutMillis: 20_000 });
    const two = mock.admin('POST', '/messages/wait-for-count', { pattern, count: 2, timeoutMillis: 20_000 });
    expect((await mock.admin('POST', '/messages/wait', { pattern, timeoutMillis: 30 })).text).toBe('null');
    for (const text of ['x', 'n1']) client.send(text);
    expect((await one).json.message).toEqual({ body: 'n1' });
    expect(
      bodies(await mock.admin('POST', '/messages/wait-for-count', { ...pattern, count: 2, timeoutMillis: 30 })),
    ).toEqual(['n1']);
    client.send('n2');
    expect(bodies(await two)).toEqual(['n1', 'n2']);
    expect((await mock.admin('POST', '/messages/wait', { timeoutMillis: -1 })).status).toBe(422);
  });

  test('it is bounded, and a count says when it may be short', async () => {
    const mock = await serveMessages([], {}, { maxRequestJournalEntries: 2 });
    const client = await mock.connect('/');
    for (const text of ['1', '2', '3']) client.send(text);
    await eventually(async () => bodies(await mock.admin('GET', '/messages'))).toEqual(['2', '3']);
    expect((await mock.admin('POST', '/messages/count', {})).json).toMatchObject({ count: 2, messagesDropped: 1 });
  });

  test('when it is off, no count can be mistaken for none', async () => {
    const mock = await serveMessages([ECHO], {}, { requestJournal: false });
    await (await mock.connect('/')).ask('hi');
    expect((await mock.admin('POST', '/messages/count', {})).json).toEqual({ count: -1, messageJournalDisabled: true });
    expect((await mock.admin('POST', '/messages/wait', {})).status).toBe(500);
  });
});

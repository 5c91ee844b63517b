import type { IncomingMessage } from 'node:http';
import type { FastifyRequest } from 'fastify';
import type { Capabilities } from '../../answering/capabilities.js';
import type { Metrics } from '../../answering/metrics.js';
import type { Recorder } from '../../answering/outgoing/recorder.js';
import type { Settings } from '../../base/settings/options.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import type { Sandboxes } from '../../sandbox/sandboxes.js';
import type { Folder } from '../../stubs/files/folder.js';
import type { Connection } from '../../stubs/mock-request.js';
import type { UsersFile } from './access/users-file.js';

/** What the routes work on. Each group of routes takes the parts that it needs. */
export interface AdminContext {
  readonly settings: Settings;
  readonly folder: Folder;
  readonly sandboxes: Sandboxes;
  readonly capabilities: Capabilities;
  readonly recorder: Recorder;
  readonly metrics: Metrics;
  /** With `--users`. */
  readonly users: UsersFile | undefined;
  /** Under `csvmock run`, the list of its services. */
  readonly services: (() => object) | undefined;
}

interface Address {
  readonly connection: Connection;
  readonly sandboxes: Sandboxes;
  /** The body of a call from the program that started the server. No request from the network has one. */
  readonly ownBody?: Buffer;
}

const addressed = new WeakMap<IncomingMessage, Address>();

export function noteAddress(incoming: IncomingMessage, address: Address): void {
  addressed.set(incoming, address);
}

export function ownBodyOf(request: FastifyRequest): Buffer | undefined {
  return addressOf(request).ownBody;
}

function addressOf({ raw }: FastifyRequest): Address {
  const address = addressed.get(raw);
  if (!address) throw new Error('This request did not come through the admin API.');
  return address;
}

/** Gives the request's path prefix and the name of its sandbox, without creating that sandbox. */
export function connectionOf(request: FastifyRequest): Connection {
  return addressOf(request).connection;
}

/** The request's own sandbox, begun if need be, and up to date. */
export function sandboxOf(request: FastifyRequest): Promise<Sandbox> {
  const { connection, sandboxes } = addressOf(request);
  return sandboxes.current(connection.sandbox);
}

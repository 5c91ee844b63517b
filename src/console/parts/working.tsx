import type { VNode } from 'preact';
import { getting } from '../admin-api.js';
import type { Progress } from '../admin-types.js';
import { useRemote } from '../remote.js';

const EVERY_MS = 500;

/** A row of a card, shown while the server imports or grows. */
export function Working({ onCancel }: { onCancel?(): void }): VNode {
  const { step, fraction } = useRemote(getting<Partial<Progress>>('csv/progress'), [], EVERY_MS).value ?? {};
  return (
    <div class="row" aria-busy="true">
      <span class="grow">{step === undefined ? 'Working…' : `Working on ${step}…`}</span>
      <progress key={step} aria-label="Progress" {...(fraction !== undefined && { value: fraction })} />
      {onCancel && (
        <button type="button" onClick={onCancel}>
          Cancel
        </button>
      )}
    </div>
  );
}

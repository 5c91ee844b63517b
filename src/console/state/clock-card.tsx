import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { admin } from '../admin-api.js';
import { Form, Select, TextInput } from '../parts/form.js';
import { Card } from '../parts/http.js';
import { ErrorNotice } from '../parts/notice.js';
import { POLL_MS, useAction, useRemote } from '../remote.js';
import { counted } from '../wording.js';

interface Clock {
  readonly now: string;
  readonly frozen: boolean;
}

interface Planned {
  readonly planned: readonly {
    readonly at: string;
    readonly place: string;
    readonly sql: string;
    readonly values: readonly string[];
  }[];
  readonly total: number;
}

const MOST_SHOWN = 10;
/** Each as an ISO duration, with `n` for the amount. */
const UNITS = { PTnS: 'seconds', PTnM: 'minutes', PTnH: 'hours', PnD: 'days', PnM: 'months', PnY: 'years' };

const shown = (instant: string): string => instant.slice(0, 19).replace('T', ' ');

async function load(signal: AbortSignal): Promise<Clock & Planned> {
  const [clock, planned] = await Promise.all([
    admin<Clock>('GET', 'csv/clock', undefined, signal),
    admin<Planned>('GET', 'csv/clock/planned', undefined, signal),
  ]);
  return { ...clock, ...planned };
}

function AdvanceForm({ onDone }: { onDone(): void }): VNode {
  const [amount, setAmount] = useState('1');
  const [unit, setUnit] = useState('PTnH');
  const advance = useAction(async () => {
    if (!/^\d+$/.test(amount.trim())) throw new Error(`"${amount}" is not a whole number. To go back, set the clock.`);
    await admin('POST', 'csv/clock/advance', { by: unit.replace('n', amount.trim()) }).then(onDone);
  });
  return (
    <Form class="row" onSubmit={advance.start}>
      <span class="grow">Moves it on, and makes the writes that fall due.</span>
      <span class="actions amount">
        <TextInput label="Advance by" value={amount} onChange={setAmount} />
        <Select label="Unit" value={unit} choices={UNITS} onChange={setUnit} />
      </span>
      <button type="submit" class="reset" aria-disabled={advance.busy}>
        Advance
      </button>
      <ErrorNotice error={advance.error} />
    </Form>
  );
}

function SetForm({ onDone }: { onDone(): void }): VNode {
  const [typed, setTyped] = useState('');
  const set = useAction(() => admin('PUT', 'csv/clock', { now: typed.trim().replace(' ', 'T') }).then(onDone));
  return (
    <Form class="row" onSubmit={set.start}>
      <span class="grow">A time is in UTC unless it has an offset. Going back undoes nothing.</span>
      <TextInput label="New time" placeholder="2030-01-31 09:00" value={typed} onChange={setTyped} />
      <button type="submit" class="reset" aria-disabled={set.busy}>
        Set clock
      </button>
      <ErrorNotice error={set.error?.replace(/^now: /, 'The time ')} />
    </Form>
  );
}

export function ClockCard({ onChanged }: { onChanged(): void }): VNode {
  const { value: clock, error, refresh } = useRemote(load, [], POLL_MS);
  const mayEdit = useRole('editor');
  const changed = (): void => {
    refresh();
    onChanged();
  };
  const change = useAction((body: Partial<Clock>) => admin('PUT', 'csv/clock', body).then(changed));
  return (
    <Card title="Clock" aside={clock?.frozen && <span class="badge warning">frozen</span>}>
      {clock && (
        <div class="row">
          <span class="grow">
            In this sandbox it is <strong class="mono">{shown(clock.now)}</strong> UTC.
          </span>
          {mayEdit && (
            <button type="button" class="reset" onClick={(): void => change.start({ frozen: !clock.frozen })}>
              {clock.frozen ? 'Let it run' : 'Freeze'}
            </button>
          )}
        </div>
      )}
      <ErrorNotice error={error ?? change.error} />
      {mayEdit && <AdvanceForm onDone={changed} />}
      {mayEdit && <SetForm onDone={changed} />}
      {clock && clock.total > 0 && (
        <p class="row muted">
          {counted(clock.total, 'write is', 'writes are')} planned
          {clock.total > MOST_SHOWN && `. These are the next ${MOST_SHOWN}`}:
        </p>
      )}
      {clock?.planned.slice(0, MOST_SHOWN).map(({ at, place, sql, values }, index) => (
        <div key={index} class="row">
          <span class="mono">{shown(at)}</span>
          <span class="grow entry">
            <span class="mono">{sql}</span>
            <small>{[...values.map((value, hole) => `?${hole + 1} = ${value}`), place].join(' · ')}</small>
          </span>
          {mayEdit && at > clock.now && (
            <button
              type="button"
              class="reset"
              aria-label={`Go there: ${shown(at)}`}
              onClick={(): void => change.start({ now: at })}
            >
              Go there
            </button>
          )}
        </div>
      ))}
    </Card>
  );
}

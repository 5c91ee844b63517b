import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { admin, getting } from '../admin-api.js';
import type { ProfileReport } from '../admin-types.js';
import { useDraft } from '../draft.js';
import { Form, TextInput } from '../parts/form.js';
import { Card } from '../parts/http.js';
import { Empty, ErrorNotice } from '../parts/notice.js';
import { ProfileMade, profileRoute } from '../parts/profile-made.js';
import { Working } from '../parts/working.js';
import { useAction, useRemote } from '../remote.js';
import { link } from '../route.js';
import type { ViewProps } from '../view.js';
import { counted } from '../wording.js';

interface Typed {
  /** By table. */
  readonly sizes: readonly (readonly [table: string, size: string])[];
  readonly profile: string;
  readonly seed: string;
  readonly locale: string;
}

function wholeNumber(what: string, typed: string): number {
  if (/^(?:\d+|\d{1,3}(?:[, ]\d{3})+)$/.test(typed.trim())) return Number(typed.replace(/\D/g, ''));
  throw new Error(`${what}: "${typed}" is not a whole number.`);
}

function bodyOf({ sizes, seed, locale }: Typed): object {
  if (sizes.length === 0) throw new Error('Give at least one table a size.');
  return {
    sizes: Object.fromEntries(sizes.map(([table, size]) => [table, wholeNumber(table, size)])),
    seed: seed.trim() === '' ? undefined : wholeNumber('Seed', seed),
    locale: locale.trim() || undefined,
  };
}

export function GrowView({ folder: { tables } }: ViewProps): VNode {
  const mayEdit = useRole('editor');
  const { value: typed, set } = useDraft<Typed>('grow', { sizes: [], profile: 'large', seed: '', locale: '' });
  const sizes = new Map(typed.sizes);
  const stop = useRef<AbortController>(null);
  const grow = useAction(async () => {
    const given = typed.sizes.filter(
      ([name, size]) => size.trim() !== '' && tables.some((table) => table.name === name),
    );
    stop.current = new AbortController();
    const { signal } = stop.current;
    return admin<ProfileReport>(
      'POST',
      profileRoute(typed.profile, 'grow'),
      bodyOf({ ...typed, sizes: given }),
      signal,
    ).catch((error: unknown) => (signal.aborted ? undefined : Promise.reject(error)));
  });
  const { profiles = [] } = useRemote(getting<{ profiles: string[] }>('csv/profiles'), [grow.value]).value ?? {};
  if (tables.length === 0) {
    return (
      <Empty title="No tables to grow">
        New rows are modelled on yours, so <a href={link('tools', 'import')}>import a file</a> with a few first.
      </Empty>
    );
  }
  return (
    <div class="sheet narrow">
      <h1 class="unseen">Grow</h1>
      <Card title="Grow the tables">
        {!mayEdit && <p class="remark">Growing the tables needs the role editor.</p>}
        {mayEdit && (
          <Form class="sheet" onSubmit={grow.start}>
            <p class="muted">
              New rows are modelled on those of the files, and go to a new profile. A table's children grow with it.
            </p>
            <fieldset class="fields cells sizes" aria-label="Sizes">
              {tables.flatMap(({ name, rows }) => [
                <span key={`${name} name`}>{name}</span>,
                <TextInput
                  key={`${name} size`}
                  label={`Rows of ${name}`}
                  placeholder="Rows to have"
                  value={sizes.get(name) ?? ''}
                  onChange={(size): void => set({ ...typed, sizes: [...sizes.set(name, size)] })}
                />,
                <span key={`${name} rows`} class="muted">
                  has {counted(rows, 'row')}
                </span>,
              ])}
            </fieldset>
            <div class="fields">
              <span>Profile</span>
              <TextInput
                label="Profile"
                value={typed.profile}
                onChange={(profile): void => set({ ...typed, profile })}
              />
              <span>Language</span>
              <TextInput
                label="Language"
                placeholder="en, or de, pt-BR…"
                value={typed.locale}
                onChange={(locale): void => set({ ...typed, locale })}
              />
              <span>Seed</span>
              <TextInput
                label="Seed"
                placeholder="0. Another number gives other rows"
                value={typed.seed}
                onChange={(seed): void => set({ ...typed, seed })}
              />
            </div>
            <ErrorNotice error={grow.error} />
            <div class="actions">
              <button type="submit" class="primary" aria-disabled={grow.busy}>
                Start growing
              </button>
              {profiles.length > 0 && (
                <span class="muted grow">
                  The folder has {profiles.length === 1 ? 'the profile' : 'the profiles'} {profiles.join(', ')}.
                </span>
              )}
            </div>
          </Form>
        )}
        {grow.busy && <Working onCancel={(): void => stop.current?.abort()} />}
      </Card>
      {grow.isDone && grow.value && (
        <Card title={`Profile ${grow.value.profile}`}>
          <ProfileMade report={grow.value} />
        </Card>
      )}
    </div>
  );
}

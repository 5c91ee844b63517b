import type { VNode } from 'preact';
import { useRole } from '../access/session.js';
import { call, isConflict, putOver } from '../admin-api.js';
import type { ModelReport, Overview, Problem } from '../admin-types.js';
import { useDraft } from '../draft.js';
import { parseExactJson } from '../exact-json.js';
import { Form, Select } from '../parts/form.js';
import { ErrorNotice, NewerVersion, ProblemNotices } from '../parts/notice.js';
import { useAction, useRemote } from '../remote.js';
import { goTo, link } from '../route.js';
import { type ColumnDraft, type ColumnSettings, referenceFields, settingsWith } from './column-draft.js';
import { ReferenceInputs, RuleInputs } from './column-fields.js';
import { nameOf } from './model.js';

interface ColumnEditorProps {
  readonly tables: readonly ModelReport[];
  readonly table: ModelReport;
  /** Or the columns of a reference, with commas between. */
  readonly column: string;
  readonly folder: Overview;
  onChanged(): void;
}

interface Stored extends ColumnSettings {
  readonly tag: string;
}

async function load(route: string, signal: AbortSignal): Promise<Stored> {
  const answer = await call('GET', route, undefined, signal);
  return { ...(parseExactJson(await answer.text()) as ColumnSettings), tag: answer.headers.get('ETag') ?? '' };
}

export function ColumnEditor({ tables, table, column, folder, onChanged }: ColumnEditorProps): VNode {
  const mayEdit = useRole('editor');
  const route = `csv/model/${encodeURIComponent(table.name)}/${encodeURIComponent(column)}`;
  const {
    value: stored,
    error,
    refresh,
  } = useRemote((signal) => load(route, signal), [folder.revision, folder.started]);
  const kept = useDraft<ColumnDraft>(route, { tag: stored?.tag ?? '', rule: {} });
  const draft = kept.value;
  const type = table.columns.find(({ name }) => name === column)?.type;
  const inService = table.references.find((reference) => nameOf(reference) === column);
  const parentKey = tables.find(({ name }) => name === inService?.table)?.key.join(',');
  const save = useAction(async () => {
    if (!stored) return undefined;
    try {
      const answer = await putOver(route, settingsWith(stored, draft, type ?? 'text'), draft.tag);
      kept.discard();
      onChanged();
      return (await answer.json()) as { file: string; problems: Problem[] };
    } catch (refusal) {
      if (!isConflict(refusal)) throw refusal;
    } finally {
      refresh();
    }
  });
  const names = new Set([...table.columns.map(({ name }) => name), ...table.references.map(nameOf), column]);
  const saved = save.isDone && !kept.isChanged ? save.value : undefined;
  return (
    <aside
      class="drawer"
      aria-label="Reference and rules"
      onKeyDown={({ key }): void => (key === 'Escape' ? goTo('relations') : undefined)}
    >
      <header class="bar">
        <h2 class="label">{table.name}</h2>
        <Select
          label="Column"
          value={column}
          choices={Object.fromEntries([...names].map((name) => [name, name]))}
          onChange={(name): void => goTo('relations', table.name, name)}
        />
        <a class="button quiet icon" href={link('relations')} aria-label="Close" title="Close">
          ×
        </a>
      </header>
      <ErrorNotice error={error} />
      {stored && (
        <Form class="pane" onSubmit={save.start}>
          <div class="sheet" tabIndex={mayEdit ? undefined : 0}>
            <fieldset class="fields settings" aria-label="Reference" disabled={!mayEdit}>
              <ReferenceInputs
                fields={draft.reference ?? referenceFields(stored, inService, parentKey)}
                tables={tables}
                inService={inService}
                onChange={(reference): void => kept.set({ ...draft, reference })}
              />
            </fieldset>
            {type && (
              <fieldset class="fields settings" aria-label="Rules" disabled={!mayEdit}>
                <RuleInputs
                  type={type}
                  rule={stored.rule ?? {}}
                  typed={draft.rule}
                  onChange={(rule): void => kept.set({ ...draft, rule })}
                />
              </fieldset>
            )}
          </div>
          {mayEdit && (
            <div class="sheet outcome">
              {draft.tag !== stored.tag && (
                <NewerVersion
                  what="column's setting"
                  onTheirs={kept.discard}
                  onMine={(): void => kept.set({ ...draft, tag: stored.tag })}
                />
              )}
              {kept.isChanged && <ErrorNotice error={save.error} />}
              <ProblemNotices problems={saved?.problems ?? []} />
              <div class="actions">
                <button type="submit" class="primary" aria-disabled={save.busy || !kept.isChanged}>
                  Save
                </button>
                {kept.isChanged && (
                  <button type="button" onClick={kept.discard}>
                    Discard
                  </button>
                )}
                <output class="muted grow">{saved ? `Saved in ${saved.file}.` : 'For all sandboxes.'}</output>
              </div>
            </div>
          )}
        </Form>
      )}
    </aside>
  );
}

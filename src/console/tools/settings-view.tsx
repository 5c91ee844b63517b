import { Fragment, type VNode } from 'preact';
import { isJsonObject, type JsonObject, type JsonValue } from '../../base/formats/json/json.js';
import { useRole } from '../access/session.js';
import { admin, getting } from '../admin-api.js';
import { useDraft } from '../draft.js';
import { indentedJson, tryJson } from '../exact-json.js';
import { Form, Select, TextArea, TextInput } from '../parts/form.js';
import { Card } from '../parts/http.js';
import { Done, ErrorNotice } from '../parts/notice.js';
import { useAction, useRemote } from '../remote.js';
import type { ViewProps } from '../view.js';

const KINDS = { none: 'None', uniform: 'Uniform', lognormal: 'Log-normal', fixed: 'Fixed' };

/** The keys of each kind of random delay, with their labels. */
const PARTS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  uniform: { lower: 'From (ms)', upper: 'To (ms)' },
  lognormal: { median: 'Median (ms)', sigma: 'Sigma', maxValue: 'At most (ms)' },
  fixed: { milliseconds: 'Delay (ms)' },
};

type Texts = Readonly<Record<string, string>>;

function textsOf({ fixedDelay = '', delayDistribution, extended }: JsonObject): Texts {
  const delay = Object.entries(isJsonObject(delayDistribution) ? delayDistribution : {});
  return {
    type: 'none',
    ...Object.fromEntries(delay.map(([key, value]) => [key, String(value)])),
    fixedDelay: String(fixedDelay),
    extended: extended === undefined ? '' : indentedJson(extended),
  };
}

function settingsOf(texts: Texts): object {
  // What does not parse goes as text, and the server names it.
  const read = (key: string): JsonValue | undefined => {
    const text = texts[key]?.trim() ?? '';
    return text === '' ? undefined : (tryJson(text) ?? text);
  };
  const { type = 'none' } = texts;
  const parts = Object.keys(PARTS[type] ?? {}).map((key) => [key, read(key)]);
  return {
    fixedDelay: read('fixedDelay'),
    delayDistribution: type === 'none' ? undefined : { type, ...Object.fromEntries(parts) },
    extended: read('extended'),
  };
}

function SettingsForm({ settings, onSaved }: { settings: JsonObject; onSaved(): void }): VNode {
  const { value: texts, set: setTexts, isChanged, discard } = useDraft('settings', textsOf(settings));
  const isAdmin = useRole('admin');
  const save = useAction(async () => {
    await admin('PUT', 'settings', { ...settings, ...settingsOf(texts) });
    discard();
    onSaved();
  });
  const bound = (key: string): { value: string; onChange(value: string): void } => ({
    value: texts[key] ?? '',
    onChange: (value): void => setTexts({ ...texts, [key]: value }),
  });
  return (
    <Form class="sheet" onSubmit={save.start}>
      <fieldset class="fields" disabled={!isAdmin}>
        <span>Fixed delay (ms)</span>
        <TextInput label="Fixed delay (ms)" placeholder="None" {...bound('fixedDelay')} />
        <span>Random delay</span>
        <Select label="Random delay" choices={KINDS} {...bound('type')} />
        {Object.entries(PARTS[texts.type ?? ''] ?? {}).map(([key, label]) => (
          <Fragment key={key}>
            <span>{label}</span>
            <TextInput label={label} {...bound(key)} />
          </Fragment>
        ))}
        <span>Extended</span>
        <TextArea label="Extended" placeholder="A JSON object, for your own tools" rows={4} {...bound('extended')} />
      </fieldset>
      <ErrorNotice error={save.error} />
      <div class="actions">
        {isAdmin && (
          <button type="submit" class="primary" aria-disabled={save.busy}>
            Save
          </button>
        )}
        <span class="muted grow">
          {isAdmin
            ? 'A delay holds for stubs with none of their own. A reset leaves it.'
            : 'Changing them needs the role admin.'}
        </span>
        {isChanged ? <span class="badge warning">unsaved</span> : <Done action={save} />}
      </div>
    </Form>
  );
}

export function SettingsView({ folder }: ViewProps): VNode {
  const { value, error, refresh } = useRemote(getting<{ settings: JsonObject }>('settings'), [
    folder.revision,
    folder.started,
  ]);
  return (
    <div class="sheet narrow">
      <h1 class="unseen">Settings</h1>
      <Card title="Settings" aside={<span class="muted">of the sandbox {folder.sandbox}</span>}>
        <ErrorNotice error={error} />
        {value && <SettingsForm settings={value.settings} onSaved={refresh} />}
      </Card>
    </div>
  );
}

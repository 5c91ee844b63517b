import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { DEFAULT_SANDBOX } from '../address.js';
import { admin, isConflict, putOver } from '../admin-api.js';
import type { Problem, Stub } from '../admin-types.js';
import { Checkbox } from '../parts/form.js';
import { ErrorNotice, ProblemNotices } from '../parts/notice.js';
import { useAction } from '../remote.js';

interface Saving {
  /** It goes to the server as typed, so that an error names the right line. */
  readonly text: string;
  readonly keep: boolean;
  /** The stub that it replaces, as it was read. */
  readonly over?: { readonly id: string; readonly version: string } | undefined;
  /** Faults that the page has found by itself. */
  readonly doubts?: readonly Problem[];
  onSaved(stub: Stub): void;
  onConflict?(): void;
}

export interface SaveStub {
  readonly busy: boolean;
  /** Why it was not saved, with a way to overrule a doubt. */
  readonly notices: VNode;
  start(): void;
}

/** Saves a stub, unless the server doubts that it can work. */
export function useSaveStub({ text, keep, over, doubts = [], onSaved, onConflict }: Saving): SaveStub {
  const [held, setHeld] = useState<{ text: string; problems: readonly Problem[] }>();
  const save = useAction(async (anyway: boolean) => {
    const check = `csv/stubs/check${over ? `?id=${over.id}` : ''}`;
    const { mapping, problems: found } = await admin<{ mapping: Stub; problems: Problem[] }>('POST', check, text);
    const problems = anyway ? [] : [...doubts, ...found];
    setHeld({ text, problems });
    if (problems.length > 0) return;
    const whole = { ...mapping, persistent: mapping.persistent ?? (keep || undefined) };
    const saving = over ? putOver(`mappings/${over.id}`, whole, `"${over.version}"`) : admin('POST', 'mappings', whole);
    try {
      await saving;
      onSaved(mapping);
    } catch (error) {
      if (!isConflict(error) || !onConflict) throw error;
      onConflict();
    }
  });
  const problems = held?.text === text ? held.problems : [];
  const notices = (
    <>
      <ErrorNotice error={save.error} />
      <ProblemNotices problems={problems} />
      {problems.length > 0 && (
        <div class="actions">
          <span>It has not been saved.</span>
          <button type="button" onClick={(): void => save.start(true)}>
            Save anyway
          </button>
        </div>
      )}
    </>
  );
  return { busy: save.busy, notices, start: (): void => save.start(false) };
}

export function KeepBox({
  sandbox,
  keep,
  onChange,
}: {
  sandbox: string;
  keep: boolean;
  onChange(keep: boolean): void;
}): VNode {
  const reach = sandbox === DEFAULT_SANDBOX ? '' : ', for all sandboxes';
  return (
    <>
      <Checkbox label="Keep it" checked={keep} onChange={onChange} />
      <span class="muted">{keep ? `It is written to mappings/${reach}.` : 'It lasts until a reset or a restart.'}</span>
    </>
  );
}

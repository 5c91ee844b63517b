import type { VNode } from 'preact';
import { useRole } from '../access/session.js';
import { useDraft } from '../draft.js';
import { indentedJson } from '../exact-json.js';
import { CopyButton } from '../parts/buttons.js';
import { Code } from '../parts/code.js';
import { Form, Select, TextInput } from '../parts/form.js';
import { goTo } from '../route.js';
import { KeepBox, useSaveStub } from '../stubs/save-stub.js';

const RESULT_TYPES = { list: 'All rows', object: 'The first row', array: 'The first column', value: 'The first cell' };

function suggestedPath(sql: string): string {
  const [, quoted, bare] = /\bfrom\s+(?:"([^"]+)"|([\p{L}\w]+))/iu.exec(sql) ?? [];
  return `/${encodeURIComponent((quoted ?? bare ?? 'rows').toLowerCase())}`;
}

function mappingFor(sql: string, path: string, resultType: string): object {
  const text = sql.trim().replace(/;$/, '');
  // Lines are joined with spaces, which would run a comment on and change a string that spans them.
  const lines = text.split('\n').map((line) => line.trim());
  const splits = lines.length > 1 && !text.includes('--') && lines.every((line) => line.split("'").length % 2 === 1);
  const transformerParameters = {
    query: splits ? lines : text,
    resultType: resultType === 'list' ? undefined : resultType,
  };
  return {
    request: { method: 'GET', [path.includes('{') ? 'urlPathTemplate' : 'urlPath']: path },
    response: { transformers: ['csv'], transformerParameters },
  };
}

export function MappingMaker({ sql, sandbox }: { sql: string; sandbox: string }): VNode {
  const draft = useDraft<{ path?: string; resultType: string; keep: boolean }>('mapping', {
    resultType: 'list',
    keep: true,
  });
  const { path = suggestedPath(sql), resultType, keep } = draft.value;
  const change = (changes: Partial<typeof draft.value>): void => draft.set({ ...draft.value, ...changes });
  const mayEdit = useRole('editor');
  const mapping = mappingFor(sql, path, resultType);
  const save = useSaveStub({
    text: indentedJson(mapping),
    keep,
    onSaved({ id }): void {
      draft.discard();
      goTo('stubs', id);
    },
  });
  return (
    <aside class="drawer" aria-label="Mapping">
      <header class="bar heading">
        <h2>Mapping</h2>
      </header>
      <Form class="sheet" onSubmit={save.start}>
        <div class="fields">
          <span>Path</span>
          <TextInput label="Path" value={path} onChange={(typed): void => change({ path: typed })} />
          <span>Answer with</span>
          <Select
            label="Answer with"
            value={resultType}
            choices={RESULT_TYPES}
            onChange={(chosen): void => change({ resultType: chosen })}
          />
        </div>
        <div class="card">
          <Code language="json" text={indentedJson(mapping)} />
        </div>
        <p class="muted">
          To take a value from the request, write <code>{'${name}'}</code> in the query.
        </p>
        {save.notices}
        {mayEdit && (
          <div class="actions">
            <KeepBox sandbox={sandbox} keep={keep} onChange={(is): void => change({ keep: is })} />
          </div>
        )}
        <div class="actions">
          {mayEdit && (
            <button type="submit" class="primary">
              Save stub
            </button>
          )}
          <CopyButton text={indentedJson(mapping)} />
        </div>
      </Form>
    </aside>
  );
}

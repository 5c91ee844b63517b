import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { admin } from '../admin-api.js';
import type { Stub } from '../admin-types.js';
import { indentedJson } from '../exact-json.js';
import { CopyButton } from '../parts/buttons.js';
import { Code } from '../parts/code.js';
import { Checkbox, Form, Select, TextInput } from '../parts/form.js';
import { ErrorNotice } from '../parts/notice.js';
import { useAction } from '../remote.js';
import { goTo } from '../route.js';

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

export function MappingMaker({ sql }: { sql: string }): VNode {
  const [typedPath, setPath] = useState<string>();
  const [resultType, setResultType] = useState('list');
  const [persistent, setPersistent] = useState(false);
  const mayEdit = useRole('editor');
  const path = typedPath ?? suggestedPath(sql);
  const mapping = mappingFor(sql, path, resultType);
  const save = useAction(async () => {
    const { id } = await admin<Stub>('POST', 'mappings', persistent ? { ...mapping, persistent } : mapping);
    goTo('stubs', id);
  });
  return (
    <aside class="drawer" aria-label="Mapping">
      <header class="bar heading">
        <h2>Mapping</h2>
      </header>
      <Form class="sheet" onSubmit={save.start}>
        <div class="fields">
          <span>Path</span>
          <TextInput label="Path" value={path} onChange={setPath} />
          <span>Answer with</span>
          <Select label="Answer with" value={resultType} choices={RESULT_TYPES} onChange={setResultType} />
        </div>
        <div class="card">
          <Code language="json" text={indentedJson(mapping)} />
        </div>
        <p class="muted">
          To take a value from the request, write <code>{'${name}'}</code> in the query.
        </p>
        <ErrorNotice error={save.error} />
        <div class="actions">
          {mayEdit && (
            <button type="submit" class="primary">
              Save stub
            </button>
          )}
          <CopyButton text={indentedJson(mapping)} />
          {mayEdit && <Checkbox label="Also write it to mappings/" checked={persistent} onChange={setPersistent} />}
        </div>
      </Form>
    </aside>
  );
}

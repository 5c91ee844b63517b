import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { getting } from '../admin-api.js';
import type { Operation, Operations, Violations } from '../admin-types.js';
import { Checkbox, TextInput } from '../parts/form.js';
import { Card, Method } from '../parts/http.js';
import { Empty, ErrorNotice } from '../parts/notice.js';
import { POLL_MS, useRemote } from '../remote.js';
import { link } from '../route.js';
import type { ViewProps } from '../view.js';
import { counted, digits, hasWords } from '../wording.js';

const SHOWN = 300;

function OperationRow({ operation: { method, path, summary, operationId, stubs } }: { operation: Operation }): VNode {
  return (
    <div class="row entry">
      <Method name={method} />
      <span class="grow">
        <span class="mono">{path}</span>
        <small>{summary ?? operationId}</small>
      </span>
      {stubs.length === 0 && <span class="badge">no stub</span>}
      {stubs.map((id, at) => (
        <a key={id} class="badge success" href={link('stubs', id)}>
          {stubs.length === 1 ? 'stub' : `stub ${at + 1}`}
        </a>
      ))}
    </div>
  );
}

function OperationsCard({ operations }: { operations: readonly Operation[] }): VNode {
  const [search, setSearch] = useState('');
  const [isBareOnly, setBareOnly] = useState(false);
  const found = operations.filter(
    ({ method, path, summary, operationId, tags, stubs }) =>
      !(isBareOnly && stubs.length > 0) && hasWords([method, path, summary, operationId, ...tags].join(' '), search),
  );
  const stubbed = operations.filter(({ stubs }) => stubs.length > 0).length;
  const share = (
    <span class="muted">
      {digits(stubbed)} of {digits(operations.length)} with a stub
    </span>
  );
  return (
    <Card title="Operations" aside={share}>
      <div class="bar">
        <TextInput
          search
          label="Search operations"
          placeholder="Search operations"
          value={search}
          onChange={setSearch}
        />
        <Checkbox label="No stub" checked={isBareOnly} onChange={setBareOnly} />
      </div>
      {found.slice(0, SHOWN).map((operation) => (
        <OperationRow key={`${operation.method} ${operation.path}`} operation={operation} />
      ))}
      <p class="remark">
        {found.length === 0 && 'No operation fits. '}
        {found.length > SHOWN && `Search to see the other ${digits(found.length - SHOWN)}. `}
        The contract itself answers an operation that has no stub.
      </p>
    </Card>
  );
}

function ViolationsCard({ isChecked }: { isChecked: boolean }): VNode {
  const { value, error } = useRemote(getting<Violations>('csv/violations'), [], POLL_MS);
  const { violations = [], dropped = 0 } = value ?? {};
  const total = violations.length + dropped;
  const shown = violations.slice(-SHOWN).reverse();
  return (
    <Card title="Violations" aside={total > 0 && <span class="badge error">{digits(total)}</span>}>
      <ErrorNotice error={error} />
      {shown.map((violation, at) => (
        <div key={total - at} class="row entry">
          <Method name={violation.method} />
          <span class="grow">
            <span class="mono">{violation.url}</span>
            <p>{violation.message}</p>
          </span>
          <span class="badge warning">{violation.in}</span>
        </div>
      ))}
      {total > shown.length && <p class="remark">And {counted(total - shown.length, 'earlier one')}.</p>}
      {value && total === 0 && (
        <p class="remark">
          {isChecked
            ? 'No request or answer has broken the contract since the journal was cleared.'
            : 'Validation is off, so nothing is checked.'}
        </p>
      )}
    </Card>
  );
}

export function ContractView({ folder }: ViewProps): VNode {
  // An edit of the contract's file moves no revision.
  const { value, error } = useRemote(getting<Operations>('csv/operations'), [folder.revision], 3 * POLL_MS);
  const { contract, operations = [] } = value ?? {};
  return (
    <div class="pane">
      <ErrorNotice error={error} />
      {contract === null && (
        <Empty title="No contract is in service">
          Start csvmock with <code>--openapi FILE</code>. A fault of the file shows under{' '}
          <a href={link('state')}>State</a>.
        </Empty>
      )}
      {contract && (
        <>
          <header class="bar heading">
            <h1>
              {contract.title || 'Contract'} <span class="type">{contract.version}</span>
            </h1>
            <span class="muted mono label">{contract.file}</span>
            <span class="badge">validation: {contract.validation}</span>
          </header>
          <div class="sheet">
            <div class="columns">
              <ViolationsCard isChecked={contract.validation !== 'none'} />
              <OperationsCard operations={operations} />
            </div>
          </div>
        </>
      )}
    </div>
  );
}

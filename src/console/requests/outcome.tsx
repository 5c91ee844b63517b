import type { VNode } from 'preact';
import type { Answer, JournalEntry } from '../admin-types.js';
import { Card, MessageParts, StatusBadge } from '../parts/http.js';
import { duration } from '../wording.js';
import { QueryTree } from './query-tree.js';

export function AnswerCard({ answer, ms }: { answer: Answer; ms: number }): VNode {
  const aside = (
    <>
      <StatusBadge answer={answer} />
      <span class="muted">{duration(ms)}</span>
    </>
  );
  return (
    <Card title="Response" aside={aside}>
      {answer.fault ? (
        <p class="remark">The stub broke the connection with {answer.fault}.</p>
      ) : (
        <MessageParts message={answer} />
      )}
    </Card>
  );
}

/** The response beside the queries that produced it. */
export function Outcome({ entry }: { entry: JournalEntry }): VNode {
  return (
    <div class="columns">
      <AnswerCard answer={entry.response} ms={Number(entry.timing?.totalTime ?? 0)} />
      <QueryTree entry={entry} />
    </div>
  );
}

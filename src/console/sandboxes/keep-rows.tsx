import type { VNode } from 'preact';
import { admin } from '../admin-api.js';
import type { ProfileReport } from '../admin-types.js';
import { useDraft } from '../draft.js';
import { Form, TextInput } from '../parts/form.js';
import { ErrorNotice } from '../parts/notice.js';
import { ProfileMade, profileRoute } from '../parts/profile-made.js';
import { useAction } from '../remote.js';

/** Rows of the sandbox's card. */
export function KeepRows(): VNode {
  const name = useDraft('profile to keep', '');
  const keep = useAction(async () => {
    const report = await admin<ProfileReport>('POST', profileRoute(name.value, 'keep'));
    name.discard();
    return report;
  });
  return (
    <>
      <Form class="row" onSubmit={keep.start}>
        <span class="grow">Writes the changed tables to a new profile, which outlasts a restart.</span>
        <TextInput
          label="Name of the profile"
          placeholder="Name of the profile"
          value={name.value}
          onChange={name.set}
        />
        <button type="submit" class="reset" aria-disabled={keep.busy}>
          Keep as a profile
        </button>
        <ErrorNotice error={keep.error} />
      </Form>
      {keep.isDone && keep.value && <ProfileMade report={keep.value} />}
    </>
  );
}

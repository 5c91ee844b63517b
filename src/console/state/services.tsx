import type { VNode } from 'preact';
import type { ServiceList, ServiceSummary } from '../../server/services/service-list.js';
import { consoleAt } from '../address.js';
import { getting } from '../admin-api.js';
import { Switch } from '../parts/form.js';
import { Card } from '../parts/http.js';
import { ErrorNotice } from '../parts/notice.js';
import { POLL_MS, useRemote } from '../remote.js';

const BADGES = { starting: '', running: 'success', failed: 'error', stopped: 'warning' };

function useServices(): ServiceList {
  return useRemote(getting<ServiceList>('csv/services'), [], 2 * POLL_MS).value ?? { services: [] };
}

/** A service knows its port, but not the name by which this browser reaches the machine. */
function addressOf({ url, httpsUrl, status }: ServiceSummary): string | undefined {
  const own = (location.protocol === 'https:' && httpsUrl) || url;
  if (own === undefined || status !== 'running') return undefined;
  const address = new URL(own);
  address.hostname = location.hostname;
  return address.origin;
}

export function ServiceSwitch(): VNode | null {
  const services = useServices().services.filter(addressOf);
  const current = services.find((service) => service.current);
  const go = (key: string): void => {
    const address = services.filter((service) => service.key === key).map(addressOf)[0];
    if (address) location.assign(consoleAt(address));
  };
  if (!current) return null;
  return (
    <Switch
      label="Service"
      value={current.key}
      choices={services.map(({ key, name }) => [key, name ?? key])}
      onChange={go}
    />
  );
}

export function ServicesCard(): VNode {
  const { profile, services } = useServices();
  return (
    <Card title="Services" aside={profile && <span class="muted">with the profile {profile}</span>}>
      {services.map((service) => {
        const address = addressOf(service);
        return (
          <div key={service.key} class="row">
            <span class="grow">
              <strong>{service.name ?? service.key}</strong> <span class="muted">{service.description}</span>
            </span>
            {address && (
              <a class="mono" href={consoleAt(address)} aria-current={service.current ? 'true' : undefined}>
                {address}
              </a>
            )}
            <span class={`badge ${BADGES[service.status]}`}>{service.current ? 'this one' : service.status}</span>
            <ErrorNotice error={service.error} />
          </div>
        );
      })}
    </Card>
  );
}

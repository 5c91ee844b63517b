import type { CapabilityDefinition } from '../../answering/capabilities.js';
import type { ContractService } from './contract-service.js';

/** Answers from an OpenAPI contract, and holds requests and stubs to it. */
export const CONTRACT: CapabilityDefinition<ContractService> = {
  isWanted: ({ settings, folder }) => settings.openapi !== undefined || Boolean(folder.data.configuration.openapi),
  async open(context): Promise<ContractService> {
    const { ContractService } = await import('./contract-service.js');
    const service = new ContractService(context);
    await service.reload();
    return service;
  },
};

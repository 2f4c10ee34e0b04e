// MOVED
import { hardwareBuses } from './buses';

export const hardwareHub = {
  census: () => hardwareBuses.listDevices().then(({ busOf, problem }) => ({ buses: busOf, problem })),
};

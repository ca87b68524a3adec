import { defineModule } from '../module';

export const fail = defineModule({
  name: 'fail',
  failureCode: 'failed-on-purpose',
  summary: 'Fail with a message',
  effects: 'none',
  options: { msg: { type: 'raw', default: 'Failed as requested from task', summary: 'Why' } },
  run: ({ msg }) => ({ changed: false, failed: true, msg }),
});

import { setTimeout as sleep } from 'node:timers/promises';
import { defineModule } from '../module';
import { timestamp } from '../times';

export const pause = defineModule({
  name: 'pause',
  summary: 'Wait for a time, or for an answer at the terminal',
  effects: 'none',
  oncePerBatch: true,
  options: {
    minutes: { type: 'float', summary: 'How long to wait' },
    seconds: { type: 'float', summary: 'How long to wait' },
    prompt: { type: 'str', summary: 'What to ask; the answer is in user_input' },
    echo: { type: 'bool', default: true, summary: 'Show what is typed' },
  },
  mutuallyExclusive: [['minutes', 'seconds']],
  async run({ minutes, seconds, prompt, echo }, context) {
    const started = Date.now();
    const duration = minutes === undefined ? seconds : minutes * 60;
    let answer = '';
    if (duration !== undefined) {
      const wait = Math.max(1, Math.trunc(duration));
      context.control.say(`Pausing for ${wait} seconds${prompt ? `\n${prompt}:` : ''}`);
      await sleep(wait * 1000, undefined, { signal: context.signal });
    } else if (context.control.ask) {
      const question = `${prompt ?? 'Press enter to continue, Ctrl+C to interrupt'}${echo ? '' : ' (output is hidden)'}: `;
      answer = await context.control.ask(question, { secret: !echo });
    } else {
      context.warn('Not waiting for response to prompt as stdin is not interactive');
    }
    const stopped = Date.now();
    const elapsed = (stopped - started) / 1000;
    const [amount, unit] = seconds === undefined ? [elapsed / 60, 'minutes'] : [elapsed, 'seconds'];
    return {
      changed: false,
      rc: 0,
      echo,
      start: timestamp(started),
      stop: timestamp(stopped),
      delta: Math.floor(elapsed),
      stdout: `Paused for ${amount.toFixed(2).replace(/0$/, '')} ${unit}`,
      stderr: '',
      user_input: answer,
    };
  },
});

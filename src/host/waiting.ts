/** Whether the promise settles, either way, in that time. */
export async function within(milliseconds: number, promise: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const expired = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, milliseconds, false)));
  const settled = Promise.allSettled([promise]).then(() => true);
  return Promise.race([settled, expired]).finally(() => clearTimeout(timer));
}

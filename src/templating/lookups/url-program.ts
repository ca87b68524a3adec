// A program of its own, dist/fetch-url.js, for a render that cannot be stopped and so must wait for another process.
// The request comes on standard input, since it may hold secrets.
import { json } from 'node:stream/consumers';
import { messageOf } from '../../errors/error';
import { fetchBody, type UrlRequest } from './url-request';

json(process.stdin)
  .then((request) => fetchBody(request as UrlRequest))
  .then((body) => process.stdout.write(body))
  .catch((error: unknown) => {
    process.stderr.write(messageOf(error));
    process.exitCode = 1;
  });

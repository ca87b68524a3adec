import { messageFor } from '../../../http/client';
import { isSuccess, RequestFailure } from '../../../http/message';
import type { ModuleContext } from '../../module';
import { plainBody } from '../../network/download';
import { Client } from '../../network/http/client';

/** The host fetches it, in a dry run too. Any fault is a `RequestFailure`. */
export async function downloadKey(context: ModuleContext, url: string, validate_certs = true): Promise<Buffer> {
  const response = await new Client(context, { validate_certs }).fetch({ url });
  if (!isSuccess(response)) throw new RequestFailure(messageFor(response));
  return plainBody(response);
}

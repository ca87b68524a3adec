// From 2.19, `debug: var=` and names show each undefined part in its place.
import { UserText } from '../ansible/marked';
import { TsibleError } from '../errors/error';
import { pyStr } from '../python/repr';
import { MissingAttributeError, type Templar, UndefinedError } from './templar';

/** Numbers the errors that it is given. */
export function errorMarker(): (error: UndefinedError) => string {
  let count = 0;
  return (error) => `<< error ${++count} - ${currentWording(error)} >>`;
}

/** A name with what can be rendered of it. A statement may span expressions, so a name with one stays as written. */
export function withErrorMarks({ source, place }: UserText, templar: Templar): string {
  if (source.includes('{%')) return source;
  const mark = errorMarker();
  return source.replace(/\{\{.*?\}\}/gs, (expression) => {
    try {
      return pyStr(templar.render(new UserText(expression, place)));
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      return error instanceof UndefinedError ? mark(error) : expression;
    }
  });
}

function currentWording(error: UndefinedError): string {
  if (!(error instanceof MissingAttributeError)) return error.message;
  return `object of type '${error.ownerType}' has no attribute '${error.attribute}'`;
}

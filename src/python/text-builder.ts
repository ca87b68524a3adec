const MOST_LOOSE_PIECES = 4096;

/** Joins pieces as they come, so that millions of short ones cost no more than their text. */
export class TextBuilder {
  private readonly joined: string[] = [];
  private loose: string[] = [];

  add(piece: string): void {
    if (this.loose.push(piece) < MOST_LOOSE_PIECES) return;
    this.joined.push(this.loose.join(''));
    this.loose = [];
  }

  text(): string {
    return [...this.joined, ...this.loose].join('');
  }
}

/** Runs calls one after the other, whether they succeed or fail. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();

  run<Result>(call: () => Result | Promise<Result>): Promise<Result> {
    const result = this.last.then(call);
    this.last = result.catch(() => undefined);
    return result;
  }
}

/** A job that returns a promise is not done until that has settled. */
type Job = () => Promise<unknown> | undefined;

/** Runs jobs one at a time, in the order in which they came. A job that need not wait runs within the call to `add`. */
export class JobQueue {
  /** While a job is taking its time: the end of that. */
  busy: Promise<void> | undefined = undefined;
  private readonly waiting: Job[] = [];

  add(job: Job): void {
    this.waiting.push(job);
    this.runWaiting();
  }

  private runWaiting(): void {
    while (!this.busy && this.waiting.length > 0) {
      const work = (this.waiting.shift() as Job)();
      if (work) this.busy = work.then(this.resume, this.resume);
    }
  }

  private readonly resume = (): void => {
    this.busy = undefined;
    this.runWaiting();
  };
}

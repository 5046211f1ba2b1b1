/** A failure that is the user's to mend, so it is shown without a stack. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly exitCode = 1,
  ) {
    super(message);
  }
}

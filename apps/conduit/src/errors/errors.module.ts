import {
  APP_FILTER,
  APP_PIPE,
  Module,
  StandardSchemaValidationPipe,
  type StandardSchemaValidationPipeOptions,
  UnprocessableEntityException,
} from "@dwex/core";
import { RealWorldErrorsFilter } from "./realworld-errors.filter.ts";

const MAX_MESSAGES = 20;

/** "title can't be blank", where the default is "body.article.title: can't be blank". */
const exceptionFactory: StandardSchemaValidationPipeOptions["exceptionFactory"] = (issues) => {
  const messages = issues.slice(0, MAX_MESSAGES).map(({ path = [], message }) => {
    const keys = path.map((step) => (typeof step === "object" ? step.key : step));
    return `${keys.findLast((key) => typeof key === "string")} ${message}`;
  });
  return new UnprocessableEntityException([...new Set(messages)]);
};

/** Gives every failure the status and the body that RealWorld clients expect. */
@Module({
  providers: [
    { provide: APP_PIPE, useValue: new StandardSchemaValidationPipe({ exceptionFactory }) },
    { provide: APP_FILTER, useClass: RealWorldErrorsFilter },
  ],
})
export class ErrorsModule {}

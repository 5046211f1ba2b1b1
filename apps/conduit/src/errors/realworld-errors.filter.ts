import { type ArgumentsHost, BaseExceptionFilter, Catch, HttpException, HttpStatus, Logger } from "@dwex/core";

@Catch()
export class RealWorldErrorsFilter extends BaseExceptionFilter {
  private readonly logger = new Logger("Conduit");

  override catch(exception: unknown, host: ArgumentsHost): void {
    const [status, messages] = this.describe(exception);
    const response = host.getResponse();
    // A failed sign-in is a 401 that no scheme made.
    if (status === HttpStatus.UNAUTHORIZED && !response.headersSent) response.set("www-authenticate", "Token");
    super.catch(new HttpException({ errors: { body: messages } }, status), host);
  }

  private describe(exception: unknown): [status: number, messages: unknown[]] {
    if (!(exception instanceof HttpException)) {
      this.logger.error(exception);
      return [HttpStatus.INTERNAL_SERVER_ERROR, ["something went wrong on the server"]];
    }
    const [status, body] = [exception.getStatus(), exception.getResponse()];
    const said = typeof body === "object" && "message" in body ? body.message : exception.message;
    // RealWorld has no 400: a body that cannot be parsed is a 422 like any other bad input.
    return [status === HttpStatus.BAD_REQUEST ? HttpStatus.UNPROCESSABLE_ENTITY : status, [said].flat()];
  }
}

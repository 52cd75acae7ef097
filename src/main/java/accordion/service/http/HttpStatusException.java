package accordion.service.http;

import accordion.core.Figures;

/** A request that is turned down with a status other than 400, which is for bad input. */
public final class HttpStatusException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public final int status;

  private HttpStatusException(int status, String message) {
    super(message, null, false, false);
    this.status = status;
  }

  static HttpStatusException unauthorized(String message) {
    return new HttpStatusException(401, message);
  }

  static HttpStatusException forbidden(String message) {
    return new HttpStatusException(403, message);
  }

  public static HttpStatusException missing(String noun, String id) {
    return new HttpStatusException(404, "There is no " + noun + " '" + id + "'.");
  }

  public static HttpStatusException conflict(String message) {
    return new HttpStatusException(409, message);
  }

  static HttpStatusException tooLarge(long limit) {
    return new HttpStatusException(
        413, "The body is over the limit of " + Figures.of(limit) + " bytes.");
  }

  public static HttpStatusException busy(String message) {
    return new HttpStatusException(429, message);
  }
}

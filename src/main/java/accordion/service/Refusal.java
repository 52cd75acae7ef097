package accordion.service;

import accordion.core.Figures;

/** A request that is turned down with a status other than 400, which is for bad input. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  final int status;

  private Refusal(int status, String message) {
    super(message, null, false, false);
    this.status = status;
  }

  static Refusal unauthorized(String message) {
    return new Refusal(401, message);
  }

  static Refusal forbidden(String message) {
    return new Refusal(403, message);
  }

  static Refusal missing(String noun, String id) {
    return new Refusal(404, "There is no " + noun + " '" + id + "'.");
  }

  static Refusal conflict(String message) {
    return new Refusal(409, message);
  }

  static Refusal tooLarge(long limit) {
    return new Refusal(413, "The body is over the limit of " + Figures.of(limit) + " bytes.");
  }

  static Refusal busy(String message) {
    return new Refusal(429, message);
  }
}

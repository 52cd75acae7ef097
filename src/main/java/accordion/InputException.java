package accordion;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Bad usage or input. The message names the cause and, where there is one, the remedy. */
public final class InputException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public InputException(String message) {
    super(message);
  }

  public InputException(String message, Throwable cause) {
    super(message, cause);
  }

  /** Throws unless {@code condition} holds; each {@code %s} in the message takes one value. */
  @Internal
  @SuppressWarnings("AnnotateFormatMethod")
  public static void require(boolean condition, String message, @Nullable Object... values) {
    if (!condition) {
      throw new InputException(String.format(Locale.ROOT, message, values));
    }
  }
}

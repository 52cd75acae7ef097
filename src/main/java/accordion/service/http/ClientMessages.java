package accordion.service.http;

import accordion.InputException;
import accordion.service.store.ServiceFolder;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Turns failures and warnings, which were worded for a terminal, into text for a client. */
public final class ClientMessages {
  private static final Pattern FLAG = Pattern.compile("'?(?<![\\w-])--([a-z][a-z-]*[a-z])'?");

  private final ServiceFolder folder;
  private final Consumer<Throwable> faults;

  /** {@code faults} hears the failures that are ours and not the client's. */
  public ClientMessages(ServiceFolder folder, Consumer<Throwable> faults) {
    this.folder = folder;
    this.faults = faults;
  }

  /** Flags become field names, and paths become file names. */
  public String of(String text) {
    return FLAG.matcher(folder.withoutPaths(text))
        .replaceAll(flag -> "'" + flag.group(1).replace('-', '_') + "'");
  }

  /** A result may name the files that it came from. */
  public JsonNode withoutPaths(JsonNode value) {
    if (value.isTextual()) {
      return TextNode.valueOf(folder.withoutPaths(value.asText()));
    }
    if (value instanceof ObjectNode object) {
      object.properties().forEach(entry -> entry.setValue(withoutPaths(entry.getValue())));
    } else if (value instanceof ArrayNode array) {
      for (int i = 0; i < array.size(); i++) {
        array.set(i, withoutPaths(array.get(i)));
      }
    }
    return value;
  }

  /** For a failure that no client is left to hear of. */
  public void fault(Throwable failure) {
    faults.accept(failure);
  }

  public String of(Throwable failure) {
    if (failure instanceof HttpStatusException) {
      return String.valueOf(failure.getMessage());
    }
    if (failure instanceof InputException) {
      return of(String.valueOf(failure.getMessage()));
    }
    fault(failure);
    return failure instanceof OutOfMemoryError
        ? "Out of memory. Give the service more, as in ACCORDION_OPTS=-Xmx16g."
        : "This is a fault in Accordion. The service's standard error has the details.";
  }
}

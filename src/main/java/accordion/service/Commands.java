package accordion.service;

import accordion.Progress;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.SimulateOptions;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Map;

/**
 * The commands that requests run. The command line supplies them, so that each option has one name,
 * one default and one check, and each result one shape.
 */
public interface Commands {
  /** What a field holds. */
  enum Type {
    TEXT,
    INTEGER,
    NUMBER,
    BOOLEAN,
    LIST,
    POLICY,
    /** One policy, or a list of them. */
    POLICIES,
    FILE
  }

  /** An option or parameter, named in snake_case. {@code choices} is empty for an open one. */
  record Field(
      String name, Type type, boolean required, String description, List<String> choices) {}

  /** A command whose arguments have been parsed. */
  interface Call {
    /** Does the work, and returns what {@code --json} prints. */
    JsonNode run();

    /** Who is simulated and for how long. Only for a command that simulates. */
    SimulateOptions simulateOptions();
  }

  /** What a command may read. */
  interface Inputs extends PolicySpec.Access {
    /** The result that a track record names. */
    JsonNode result(String name);
  }

  String summary(String command);

  /** All but those that are the operator's to choose, such as threads and the device. */
  List<Field> fields(String command);

  /** Throws an {@link accordion.InputException} for values that the command does not take. */
  Call parse(String command, Map<String, List<String>> values, Inputs access, Progress progress);
}

package accordion.cli;

import accordion.core.Json;
import accordion.core.Seeds;
import accordion.core.Workers;
import java.util.function.Supplier;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags that every command takes, and its two output streams. */
final class Common {
  @Spec(Spec.Target.MIXEE)
  CommandSpec command;

  @Option(names = "--json", description = "Print one JSON object instead of a table.")
  boolean json;

  @Option(names = "--seed", paramLabel = "N", description = "Random seed (default: 1).")
  long seed = Seeds.DEFAULT;

  int threads = Workers.allCores();

  @Option(names = "--threads", paramLabel = "N", description = "Threads (default: all cores).")
  void threads(int count) {
    threads = Workers.checkThreads(count);
  }

  /** Prints {@code result} as JSON under {@code --json}, and else the text for people. */
  void print(Object result, Supplier<?> text) {
    String printed = json ? Json.write(result) : text.get().toString().stripTrailing();
    command.commandLine().getOut().println(printed);
  }

  void warn(String message) {
    command.commandLine().getErr().println("warning: " + message);
  }

  Venue venue() {
    return ((Main) command.root().userObject()).venue;
  }

  ConsoleProgress progress() {
    return new ConsoleProgress(command.commandLine().getErr());
  }
}

package accordion.cli;

import accordion.Progress;
import accordion.core.Json;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.experiment.TrackRecord;
import accordion.experiment.record.RecordTable;
import accordion.log.TableSource;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags that every command takes, and its two output streams. */
final class CommonFlags {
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

  /** For a command that runs without {@link Main}, as in the service. */
  @Nullable ExecutionBackend ownBackend;

  /** Hears progress and warnings in place of standard error. */
  @Nullable Progress listener;

  /** How the command was asked for, if not on a command line. */
  @Nullable String call;

  /** Finds the predictions of a track record, if they are not files. */
  @Nullable Function<String, JsonNode> results;

  TrackRecord trackRecord(TableSource table, Progress progress) {
    return RecordTable.read(table, results == null ? RecordTable.beside(table) : results, progress);
  }

  Policy policy(String spec) {
    Policy policy = backend().policy(PolicySpec.parse(spec));
    note(spec).ifPresent(this::warn);
    return policy;
  }

  String label(String spec) {
    return backend().label(PolicySpec.parse(spec));
  }

  Optional<String> note(String spec) {
    return PolicySpec.parse(spec).note(label(spec));
  }

  /** The command as it was given, for a report to repeat. */
  String call() {
    return call != null
        ? call
        : command.root().commandLine().getParseResult().originalArgs().stream()
            .map(
                word ->
                    word.matches("[\\w.,:=/+@%-]+") ? word : "'" + word.replace("'", "'\\''") + "'")
            .collect(Collectors.joining(" ", "accordion ", ""));
  }

  /** Prints {@code result} as JSON under {@code --json}, and else the text for people. */
  void print(Object result, Supplier<?> text) {
    String printed = json ? Json.write(result) : text.get().toString().stripTrailing();
    command.commandLine().getOut().println(printed);
  }

  void warn(String message) {
    progress().warn(message);
  }

  ExecutionBackend backend() {
    return ownBackend == null ? ((Main) command.root().userObject()).backend : ownBackend;
  }

  ConsoleProgress progress() {
    return new ConsoleProgress(command.commandLine().getErr(), listener);
  }
}

package accordion.cli;

import accordion.log.TableSource;
import accordion.policy.Policy;
import accordion.policy.requests.Rescore;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The log that {@code rescore} joins its candidates to. */
final class ShownRowsFlag {
  @Option(
      names = "--log",
      paramLabel = "LOG",
      description = "For rescore: the shown rows of its requests.")
  @Nullable TableSource log;

  Policy give(Policy policy) {
    return Rescore.withLog(policy, log);
  }

  /** All that a run reads, which no output may overwrite. */
  Path[] beside(Path[] inputs) {
    return Stream.concat(Arrays.stream(inputs), Arrays.stream(SqlFlags.files(log)))
        .toArray(Path[]::new);
  }
}

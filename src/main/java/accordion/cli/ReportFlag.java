package accordion.cli;

import static accordion.InputException.require;

import accordion.core.AtomicFile;
import accordion.report.Page;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag of a command that has something to plot. */
final class ReportFlag {
  @Option(
      names = "--report",
      paramLabel = "FILE.html",
      description = "Also write a page with charts.")
  @Nullable Path file;

  /** Refuses, before any long work, a file that cannot be written or is one of these. */
  void check(@Nullable Path... others) {
    check("--report", file, others);
  }

  static void check(String flag, @Nullable Path file, @Nullable Path[] others) {
    if (file != null) {
      Path[] given = Arrays.stream(others).filter(Objects::nonNull).toArray(Path[]::new);
      AtomicFile.checkWritable(file, given);
      Path target = file.toAbsolutePath().normalize();
      require(
          Arrays.stream(given)
              .noneMatch(other -> other.toAbsolutePath().normalize().equals(target)),
          "%s %s names another file of this command. Choose another name.",
          flag,
          file);
    }
  }

  void write(Supplier<Page> page) {
    if (file != null) {
      page.get().write(file);
    }
  }
}

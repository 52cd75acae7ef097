package accordion.cli;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.log.TableSource;
import accordion.log.sql.JdbcUrl;
import accordion.log.sql.SqlSource;
import accordion.log.table.ReadHints;
import accordion.log.table.TablePart;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Lets each of a command's tables be a JDBC URL with a query. The service leaves these flags out,
 * so no request reaches a database or a driver.
 */
final class SqlFlags {
  private static final String SQL = "--sql";
  private static final String DRIVER = "--driver";

  /** A URL whose query has not been parsed yet. */
  private record Database(String url) implements TableSource {
    @Override
    public List<TablePart> parts(ReadHints hints) {
      throw new InputException("A database cannot be read here.");
    }

    @Override
    public Optional<Path> path() {
      return Optional.empty();
    }
  }

  private SqlFlags() {}

  static TableSource parse(String text) {
    JdbcUrl.checkSecrets(text);
    require(
        !text.matches("(?s)(s3|gs|gcs)://.*"),
        "Only the Python package reads object storage. Use it, or copy the files here.");
    return JdbcUrl.isOne(text) ? new Database(text) : TableSource.of(Path.of(text));
  }

  /** The files behind some inputs, which may be paths, tables or null. */
  static Path[] files(@Nullable Object... inputs) {
    return Arrays.stream(inputs)
        .flatMap(
            input ->
                input instanceof TableSource table
                    ? table.path().stream()
                    : Stream.ofNullable((Path) input))
        .toArray(Path[]::new);
  }

  /** What a report's title calls a table. */
  static String shortName(TableSource table) {
    return table.path().map(Path::getFileName).map(String::valueOf).orElse(table.toString());
  }

  private static List<ArgSpec> tables(CommandSpec command) {
    return command.args().stream()
        .filter(arg -> arg.type() == TableSource.class)
        .sorted(Comparator.comparing(ArgSpec::isOption))
        .toList();
  }

  private static String flagOf(ArgSpec table) {
    return table instanceof OptionSpec option ? option.longestName() + "-sql" : SQL;
  }

  /** Also to its subcommands. */
  static CommandLine addTo(CommandLine line) {
    CommandSpec command = line.getCommandSpec();
    List<ArgSpec> tables = tables(command);
    if (!tables.isEmpty()) {
      command.addOption(
          OptionSpec.builder(SQL)
              .paramLabel("QUERY")
              .type(String.class)
              .description(
                  "With a jdbc: URL in place of a table: its query, or @FILE. Further tables take"
                      + " --responses-sql and the like.")
              .build());
      command.addOption(
          OptionSpec.builder(DRIVER)
              .paramLabel("JAR")
              .type(Path.class)
              .description("A JDBC driver that is not built in.")
              .build());
    }
    tables.stream()
        .filter(ArgSpec::isOption)
        .forEach(
            table ->
                command.addOption(
                    OptionSpec.builder(flagOf(table)).type(String.class).hidden(true).build()));
    line.getSubcommands().values().forEach(SqlFlags::addTo);
    return line;
  }

  /** Gives each URL its query. A query with no table of its own runs on the first URL. */
  static void apply(CommandSpec command) {
    List<ArgSpec> tables = tables(command);
    if (tables.isEmpty()) {
      return;
    }
    ArgSpec first =
        tables.stream()
            .filter(table -> table.getValue() instanceof Database)
            .findFirst()
            .orElse(null);
    Database shared = first == null ? null : first.getValue();
    String plain = command.findOption(SQL).getValue();
    require(
        plain == null
            || (first != null
                && (!first.isOption() || command.findOption(flagOf(first)).getValue() == null)),
        "--sql needs a JDBC URL in place of a table, as in jdbc:postgresql://host/database.");
    for (ArgSpec table : tables) {
      String query =
          table.equals(first) && plain != null
              ? plain
              : table.isOption() ? command.findOption(flagOf(table)).<String>getValue() : null;
      TableSource given = table.getValue();
      require(
          query != null || !(given instanceof Database),
          "A JDBC URL needs its query. Give %s \"SELECT ...\".",
          flagOf(table));
      if (query != null) {
        if (!((given == null ? shared : given) instanceof Database database)) {
          throw new InputException(flagOf(table) + " needs a JDBC URL in place of its table.");
        }
        table.setValue(SqlSource.typed(database.url, query, command.findOption(DRIVER).getValue()));
      }
    }
  }
}

package accordion.cli;

import accordion.InputException;
import accordion.Internal;
import accordion.core.Version;
import accordion.log.TableSource;
import accordion.log.sql.JdbcUrl;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point, and the one place where failures become exit codes. */
@Command(
    name = "accordion",
    scope = ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpAutoWidth = true,
    versionProvider = Main.VersionText.class,
    description = "Learns a recommender system's users from its log, and simulates their future.",
    footerHeading = "%nExample:%n",
    footer = "  accordion demo")
public final class Main {
  private static final int BAD_INPUT = 2;
  private static final int OUR_FAULT = 1;

  private static final Class<?>[] COMMANDS = {
    // Logs and simulators.
    DemoCommand.class,
    InspectCommand.class,
    TrainCommand.class,
    UpdateCommand.class,
    DescribeCommand.class,
    SimulateCommand.class,
    EvaluateCommand.class,
    CompareCommand.class,
    SweepCommand.class,
    BacktestCommand.class,
    EstimateCommand.class,

    // Event sequences.
    FitCommand.class,
    SampleCommand.class,
    QueryCommand.class,

    // Tuning.
    TuneCommand.class,

    // Tools.
    ExportCommand.class,
    DoctorCommand.class,
    CompletionCommand.class,
    ServeCommand.class,
    BridgeCommand.class,
    CommandLine.HelpCommand.class,
  };

  final ExecutionBackend backend;

  private Main(ExecutionBackend backend) {
    this.backend = backend;
  }

  public static void main(String[] args) {
    System.exit(runOnConsole(ExecutionBackend.LOCAL, args));
  }

  /** Takes over the process's streams, runs one command, and returns its exit code. */
  @Internal
  public static int runOnConsole(ExecutionBackend backend, String... args) {
    Locale.setDefault(Locale.ROOT);
    var out = new PrintWriter(System.out, true, StandardCharsets.UTF_8);
    var err = new PrintWriter(System.err, true, StandardCharsets.UTF_8);
    // Whatever a library prints must not end up inside the JSON.
    System.setOut(System.err);
    return run(backend, out, err, args);
  }

  /** Runs one command and returns its exit code. */
  public static int run(PrintWriter out, PrintWriter err, String... args) {
    return run(ExecutionBackend.LOCAL, out, err, args);
  }

  private static int run(
      ExecutionBackend backend, PrintWriter out, PrintWriter err, String... args) {
    CommandLine line = new CommandLine(new Main(backend));
    for (Class<?> command : COMMANDS) {
      line.addSubcommand(command);
    }
    SqlFlags.addTo(line)
        .registerConverter(TableSource.class, SqlFlags::parse)
        .setExecutionStrategy(Main::execute)
        .setOut(out)
        .setErr(err)
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler((e, ignored) -> badUsage(e, err))
        .setExecutionExceptionHandler((e, command, parsed) -> failure(e, err));
    try {
      if (args.length == 0) {
        line.usage(err);
        return BAD_INPUT;
      }
      Arrays.stream(args).forEach(JdbcUrl::checkSecrets);
      return line.execute(args);
    } catch (InputException e) {
      return failure(e, err);
    } catch (OutOfMemoryError e) {
      err.println("accordion: Out of memory. Give Java more, as in ACCORDION_OPTS=-Xmx16g.");
      return OUR_FAULT;
    } finally {
      out.flush();
      err.flush();
    }
  }

  private static int execute(CommandLine.ParseResult parsed) {
    for (CommandLine command : parsed.asCommandLineList()) {
      try {
        SqlFlags.apply(command.getCommandSpec());
      } catch (InputException e) {
        throw new ParameterException(command, String.valueOf(e.getMessage()), e);
      }
    }
    return new CommandLine.RunLast().execute(parsed);
  }

  /** One command by itself, named as in "train" or "tune run". */
  static CommandLine command(String name) {
    List<String> words = List.of(name.split(" "));
    CommandLine line =
        Arrays.stream(COMMANDS)
            .filter(type -> type.getAnnotation(Command.class).name().equals(words.get(0)))
            .map(CommandLine::new)
            .findAny()
            .orElseThrow();
    for (String word : words.subList(1, words.size())) {
      // A subcommand cannot parse without its parent, so it is made anew.
      Object part = Objects.requireNonNull(line.getSubcommands().get(word)).getCommand();
      line = new CommandLine(part.getClass());
    }
    return line.registerConverter(TableSource.class, SqlFlags::parse)
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true);
  }

  private static int badUsage(ParameterException e, PrintWriter err) {
    Throwable cause = e.getCause() instanceof InputException input ? input : e;
    err.println("accordion: " + cause.getMessage());
    UnmatchedArgumentException.printSuggestions(e, err);
    err.println("See '" + e.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
    return BAD_INPUT;
  }

  private static int failure(Exception e, PrintWriter err) {
    if (e instanceof InputException) {
      err.println("accordion: " + e.getMessage());
      return BAD_INPUT;
    }
    err.println("accordion: This is a fault in Accordion. Please report it with the lines below.");
    e.printStackTrace(err);
    return OUR_FAULT;
  }

  static final class VersionText implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"accordion " + Version.current()};
    }
  }
}

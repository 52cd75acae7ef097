package accordion.cli;

import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.Internal;
import accordion.Progress;
import accordion.core.Json;
import accordion.log.TableSource;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.service.Commands;
import accordion.simulate.SimulateOptions;
import accordion.tensor.Backend;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Type;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.Field;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** The commands as the service runs them: in its own process, with fields in place of flags. */
@Internal
public final class ServedCommands implements Commands {
  private static final Set<String> OPERATORS =
      Set.of("help", "version", "json", "threads", "device", "resume");

  private final long seed;
  private final int threads;
  private final Backend.Device device;

  /** {@code seed} is for requests that give none. */
  public ServedCommands(long seed, int threads, Backend.Device device) {
    this.seed = seed;
    this.threads = threads;
    this.device = device;
  }

  @Override
  public String summary(String command) {
    return Main.command(command).getCommandSpec().usageMessage().description()[0];
  }

  @Override
  public List<Field> fields(String command) {
    return Main.command(command).getCommandSpec().args().stream()
        .filter(arg -> !arg.hidden() && !OPERATORS.contains(name(arg)))
        .map(ServedCommands::field)
        .toList();
  }

  private static Field field(ArgSpec arg) {
    Class<?> type = arg.type();
    List<String> choices =
        type.isEnum()
            ? Arrays.stream(type.getEnumConstants())
                .map(choice -> choice.toString().toLowerCase(Locale.ROOT))
                .toList()
            : List.of();
    return new Field(
        name(arg), type(arg), arg.required(), String.join(" ", arg.description()), choices);
  }

  private static String name(ArgSpec arg) {
    String name = arg instanceof OptionSpec option ? option.names()[0] : arg.paramLabel();
    return name.replaceFirst("^-+", "").replace('-', '_').toLowerCase(Locale.ROOT);
  }

  private static Type type(ArgSpec arg) {
    // An output that may be a cluster's address is text, so its label tells.
    if (Arrays.asList(arg.auxiliaryTypes()).contains(Path.class)
        || arg.type() == TableSource.class
        || arg.paramLabel().matches("FILE.*|PATH|DIR")) {
      return Type.FILE;
    }
    if (arg.isMultiValue()) {
      return arg.paramLabel().equals("SPEC") ? Type.POLICIES : Type.LIST;
    }
    return switch (arg.type().getSimpleName().toLowerCase(Locale.ROOT)) {
      case "boolean" -> Type.BOOLEAN;
      case "int", "integer", "long" -> Type.INTEGER;
      case "double" -> Type.NUMBER;
      default -> arg.paramLabel().equals("SPEC") ? Type.POLICY : Type.TEXT;
    };
  }

  @Override
  public Call parse(
      String command, Map<String, List<String>> values, Inputs access, Progress progress) {
    CommandLine line = Main.command(command);
    CommandSpec spec = line.getCommandSpec();
    StringWriter out = new StringWriter();
    line.setOut(new PrintWriter(out)).setAllowOptionsAsOptionParameters(true);
    try {
      line.parseArgs(arguments(spec, values));
    } catch (CommandLine.ParameterException e) {
      throw e.getCause() instanceof InputException cause
          ? cause
          : new InputException(String.valueOf(e.getMessage()), e);
    }
    CommonFlags common = mixins(spec, CommonFlags.class).findAny().orElseThrow();
    common.json = true;
    common.seed = values.containsKey("seed") ? common.seed : seed;
    common.threads = threads;
    common.ownBackend =
        new ExecutionBackend() {
          @Override
          public Policy policy(PolicySpec policy) {
            return policy.policy(access);
          }

          @Override
          public String label(PolicySpec policy) {
            return policy.label(access);
          }
        };
    common.listener = progress;
    common.results = access::result;
    common.call =
        "POST /jobs/"
            + command
            + " with "
            + fields(command).stream()
                .filter(field -> field.type() != Type.FILE && values.containsKey(field.name()))
                .map(
                    field ->
                        field.name()
                            + " "
                            + String.join(" ", requireNonNull(values.get(field.name()))))
                .collect(Collectors.joining("; "));
    mixins(spec, DeviceFlag.class).forEach(flag -> flag.device = device);
    Optional<SimulateOptions> run =
        mixins(spec, RunFlags.class).findAny().map(flags -> flags.options(common));
    return new Call() {
      @Override
      public JsonNode run() {
        line.<Runnable>getCommand().run();
        try {
          return Json.MAPPER.readTree(out.toString());
        } catch (JsonProcessingException e) {
          throw new IllegalStateException(e);
        }
      }

      @Override
      public SimulateOptions simulateOptions() {
        return run.orElseThrow();
      }
    };
  }

  /** Each value is attached to its flag, so that no value can be taken for another flag. */
  private static String[] arguments(CommandSpec spec, Map<String, List<String>> values) {
    List<String> words = new ArrayList<>();
    for (OptionSpec option : spec.options()) {
      String flag = option.names()[0];
      for (String value : values.getOrDefault(name(option), List.of())) {
        words.add(flag + "=" + value);
      }
    }
    words.add("--");
    for (PositionalParamSpec parameter : spec.positionalParameters()) {
      words.addAll(values.getOrDefault(name(parameter), List.of()));
    }
    return words.toArray(String[]::new);
  }

  static <T> Stream<T> mixins(CommandSpec spec, Class<T> type) {
    Stream<T> own = Stream.ofNullable(spec.userObject()).filter(type::isInstance).map(type::cast);
    return Stream.concat(
        own, spec.mixins().values().stream().flatMap(mixin -> mixins(mixin, type)));
  }
}

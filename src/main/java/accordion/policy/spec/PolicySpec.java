package accordion.policy.spec;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.log.sql.JdbcUrl;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.builtin.ValueModel;
import accordion.policy.live.LiveCell;
import accordion.policy.requests.Blend;
import accordion.policy.requests.Rescore;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.trained.OnnxRanker;
import accordion.policy.trained.VectorRanker;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;

/** A policy as text: {@code NAME[:key=value,...]}. */
public record PolicySpec(String name, Map<String, String> settings) {
  /** What a specification may reach. A service narrows it. */
  public interface Access {
    Path file(String name);

    /** Whether a policy may be loaded from a jar, or read a database. */
    boolean allowsCode();

    /** What a report calls a file. */
    default String label(String name) {
      return Objects.toString(file(name).getFileName(), name);
    }
  }

  /** Any file of this machine, and any code. */
  public static final Access LOCAL =
      new Access() {
        @Override
        public Path file(String name) {
          require(name.indexOf('\0') < 0, "A file name cannot hold a null character.");
          return Path.of(name);
        }

        @Override
        public boolean allowsCode() {
          return true;
        }
      };

  private static final String NAMES =
      "logged, random, popular, nmf, ucb, thompson, scores, value, jar, rank, vectors, onnx,"
          + " rescore, cell";
  private static final List<String> FILE_KEYS = List.of("file", "users", "items", "log");
  private static final int DEFAULT_RANK = 10;

  public static PolicySpec parse(String text) {
    JdbcUrl.checkSecrets(text);
    int colon = text.indexOf(':');
    String name = (colon < 0 ? text : text.substring(0, colon)).strip().toLowerCase(Locale.ROOT);
    Map<String, String> settings = new LinkedHashMap<>();
    if (colon >= 0 && !text.substring(colon + 1).isBlank()) {
      // A comma ends a value only before the next key, so file names may hold commas.
      for (String setting : text.substring(colon + 1).split(",(?=\\s*[\\w.-]+\\s*=)", -1)) {
        String[] pair = setting.split("=", 2);
        require(pair.length == 2, "Write '%s' in the policy '%s' as key=value.", setting, text);
        require(
            settings.put(pair[0].strip(), pair[1].strip()) == null,
            "The policy '%s' sets %s twice.",
            text,
            pair[0]);
      }
    }
    return new PolicySpec(name, settings);
  }

  /** A decimal, a fraction such as 1/16, or inf; NaN for other text. */
  public static double number(String text) {
    try {
      String[] parts = text.split("/", 2);
      return text.equalsIgnoreCase("inf")
          ? Double.POSITIVE_INFINITY
          : Double.parseDouble(parts[0]) / (parts.length == 1 ? 1 : Double.parseDouble(parts[1]));
    } catch (NumberFormatException e) {
      return Double.NaN;
    }
  }

  public PolicySpec with(String key, String value) {
    Map<String, String> changed = new LinkedHashMap<>(settings);
    changed.put(key, value);
    return new PolicySpec(name, changed);
  }

  /** The files that the policy reads on this machine, which no output may overwrite. */
  public List<Path> files() {
    return fileKeys().stream().map(key -> LOCAL.file(requireNonNull(settings.get(key)))).toList();
  }

  /** The settings that name files. */
  public List<String> fileKeys() {
    // A value model's other keys are its table's columns.
    return FILE_KEYS.stream()
        .limit(name.equals("value") ? 1 : FILE_KEYS.size())
        .filter(key -> settings.containsKey(key) && !JdbcUrl.isOne(settings.getOrDefault(key, "")))
        .toList();
  }

  public PolicySpec without(List<String> keys) {
    Map<String, String> kept = new LinkedHashMap<>(settings);
    keys.forEach(kept::remove);
    return new PolicySpec(name, kept);
  }

  /** What reports call it: its name, or else its text with files by their own names. */
  public String label(Access access) {
    String text =
        settings.entrySet().stream()
            .map(
                one ->
                    one.getKey()
                        + "="
                        + (fileKeys().contains(one.getKey())
                            ? access.label(one.getValue())
                            : one.getValue()))
            .collect(Collectors.joining(","));
    return settings.getOrDefault("name", text.isEmpty() ? name : name + ":" + text);
  }

  /** What a reader of its results must know, and would not guess. */
  public Optional<String> note(String label) {
    return name.equals("scores")
            && !Double.isInfinite(number(settings.getOrDefault("inverse-temperature", "1")))
        ? Optional.of(
            label
                + " samples items in proportion to their scores, and does not rank them. To show"
                + " the top items, use rank:file=.")
        : Optional.empty();
  }

  public Policy policy(Access access) {
    PolicySettings given = new PolicySettings(name, settings);
    Policy base =
        switch (name) {
          case "logged" -> Policies.logged();
          case "random" -> Policies.random();
          case "popular" -> Policies.popular();
          case "nmf" -> Policies.nmf(given.whole("rank", DEFAULT_RANK));
          case "ucb" -> Policies.ucb(given.number("bonus", 1));
          case "thompson" -> Policies.thompson();
          case "scores" -> Policies.scores(given.table("file", access));
          case "rank" -> Policies.rank(given.table("file", access));
          case "vectors" ->
              VectorRanker.read(given.table("users", access), given.table("items", access));
          case "onnx" ->
              OnnxRanker.open(
                  access.file(given.required("file")),
                  given.text("users") == null ? null : access.file(given.required("users")),
                  given.text("items") == null ? null : access.file(given.required("items")),
                  access.allowsCode());
          case Rescore.NAME -> rescore(given, access);
          case LiveCell.NAME -> Policies.cell(given.required("name"));
          case "value" -> ValueModel.of(this, given, access);
          case "jar" -> {
            require(access.allowsCode(), "A policy from a jar is not allowed here.");
            yield PolicyLoader.load(access.file(given.required("file")), given.required("class"));
          }
          default ->
              throw new InputException(
                  "There is no policy '" + name + "'. Choose one of: " + NAMES + ".");
        };
    return settle(base, given);
  }

  private Policy rescore(PolicySettings given, Access access) {
    require(
        !settings.containsKey("temperature") || !settings.containsKey("inverse-temperature"),
        "Give temperature or inverse-temperature, but not both.");
    // A setting of any other name is a weight of the blend, which lets a sweep vary it.
    return new Rescore(
            given.text("file") == null ? null : given.table("file", access),
            given.text("log") == null ? null : given.table("log", access),
            Blend.parse(
                given.required("by"),
                weight -> settings.containsKey(weight) ? given.number(weight, 0) : Double.NaN),
            given.text("production"),
            given.number("temperature", 0))
        .policy();
  }

  /** These settings on a policy that no text can name. */
  public Policy around(Policy base) {
    return settle(base, new PolicySettings(name, settings));
  }

  private static Policy settle(Policy base, PolicySettings given) {
    ExploringPolicy own = ExploringPolicy.of(base);
    String replace = given.text("replace");
    Policy policy =
        own.exploring(
                given.number("inverse-temperature", own.inverseTemperature()),
                given.number("epsilon", own.epsilon()))
            .serving(given.number("share", own.share()), replace == null ? own.replace() : replace)
            .tested(given.time("fitted-until"), null);
    if (given.text("name") != null) {
      policy = Policies.named(policy, given.required("name"));
    }
    if (given.text("exclude") != null) {
      policy = Policies.exclude(policy, given.required("exclude"));
    }
    if (given.text("rerank") != null) {
      policy = Policies.rerank(policy, given.whole("rerank", 0));
    }
    given.checkAllUsed();
    return policy;
  }
}

package accordion.policy.spec;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.builtin.ValueModel;
import accordion.policy.slate.ExploringPolicy;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** A policy as text: {@code NAME[:key=value,...]}. */
public record PolicySpec(String name, Map<String, String> settings) {
  /** What a specification may reach. A service narrows it. */
  public interface Access {
    Path file(String name);

    /** Whether a policy may be loaded from a jar. */
    boolean allowsCode();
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
      "logged, random, popular, nmf, ucb, thompson, scores, value, jar";
  private static final int DEFAULT_RANK = 10;

  public static PolicySpec parse(String text) {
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
    return Stream.ofNullable(settings.get("file")).map(LOCAL::file).toList();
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
          case "scores" -> Policies.scores(access.file(given.required("file")));
          case "value" -> ValueModel.of(this, given, access);
          case "jar" -> {
            require(access.allowsCode(), "A policy from a jar is not allowed here.");
            yield PolicyLoader.load(access.file(given.required("file")), given.required("class"));
          }
          default ->
              throw new InputException(
                  "There is no policy '" + name + "'. Choose one of: " + NAMES + ".");
        };
    ExploringPolicy own = ExploringPolicy.of(base);
    String replace = given.text("replace");
    ExploringPolicy policy =
        own.exploring(
                given.number("inverse-temperature", own.inverseTemperature()),
                given.number("epsilon", own.epsilon()))
            .serving(given.number("share", own.share()), replace == null ? own.replace() : replace)
            .tested(given.time("fitted-until"), null);
    given.checkAllUsed();
    return policy;
  }
}

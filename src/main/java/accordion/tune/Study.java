package accordion.tune;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.Internal;
import accordion.tune.space.ConstrainedScore;
import accordion.tune.study.Observations;
import accordion.tune.study.StudyFile;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What to tune and to what end.
 *
 * @param policy a policy spec with {@code {name}} where each parameter goes; only simulation uses
 *     it
 * @param days the length of one simulation
 */
public record Study(
    List<Parameter> parameters,
    Objective objective,
    List<Constraint> constraints,
    @Nullable String policy,
    double days) {
  @Internal public static final double DEFAULT_DAYS = 28;
  private static final int MAX_PARAMETERS = 100;

  /** The direction in which a metric is better. */
  public enum Goal {
    MAX,
    MIN
  }

  /** The metric to improve. */
  public record Objective(String metric, Goal goal) {
    public Objective {
      require(!metric.isBlank(), "The objective needs a metric.");
    }

    /** Multiplying by this turns the metric into one to maximise. */
    @Internal
    public double sign() {
      return goal == Goal.MAX ? 1 : -1;
    }
  }

  /** Bounds on a metric's mean. An absent bound is infinite. */
  public record Constraint(String metric, double min, double max) {
    public Constraint {
      require(!metric.isBlank(), "A constraint needs a metric.");
      require(
          Double.isFinite(min) || Double.isFinite(max),
          "The constraint on %s needs a min, a max or both.",
          metric);
      require(min < max, "The constraint on %s needs a min below its max.", metric);
    }

    public static Constraint atMost(String metric, double max) {
      return new Constraint(metric, Double.NEGATIVE_INFINITY, max);
    }

    public static Constraint atLeast(String metric, double min) {
      return new Constraint(metric, min, Double.POSITIVE_INFINITY);
    }

    /** With each bound moved inward by this much. A band keeps at least its middle half. */
    Constraint inset(double margin) {
      double step = Math.min(margin, (max - min) / 4);
      return step > 0 ? new Constraint(metric, min + step, max - step) : this;
    }

    /** How far {@code value} is outside, as a share of the bound, so that metrics can be added. */
    double violation(double value) {
      double nearest = Math.max(min, Math.min(max, value));
      // A mean of values that are all on the bound can round to just beyond it.
      return Math.max(
          0, Math.abs(value - nearest) / (nearest == 0 ? 1 : Math.abs(nearest)) - 1e-12);
    }
  }

  public Study {
    parameters = List.copyOf(parameters);
    constraints = List.copyOf(constraints);
    require(
        !parameters.isEmpty() && parameters.size() <= MAX_PARAMETERS,
        "A study needs from 1 to %s parameters, not %s.",
        MAX_PARAMETERS,
        parameters.size());
    require(days > 0 && Double.isFinite(days), "A study's days must be above 0, not %s.", days);
    Set<String> names = new HashSet<>(Observations.COLUMNS);
    for (Parameter parameter : parameters) {
      require(
          names.add(parameter.name().toLowerCase(Locale.ROOT)),
          "The parameter name %s is taken. Names must differ from each other and from %s.",
          parameter.name(),
          String.join(", ", Observations.COLUMNS));
    }
    Set<String> bounded = new HashSet<>();
    for (Constraint constraint : constraints) {
      require(
          bounded.add(constraint.metric()),
          "There are two constraints on %s. Give its min and max in one.",
          constraint.metric());
    }
  }

  /** A study of a black box, which needs no policy. */
  public Study(List<Parameter> parameters, Objective objective, List<Constraint> constraints) {
    this(parameters, objective, constraints, null, DEFAULT_DAYS);
  }

  public static Study read(Path file) {
    return StudyFile.read(file);
  }

  public static Study parse(String json) {
    return StudyFile.parse(json);
  }

  /** The objective's metric, then the other constrained ones. */
  public List<String> metrics() {
    return Stream.concat(
            Stream.of(objective.metric()), constraints.stream().map(Constraint::metric))
        .distinct()
        .toList();
  }

  /** The policy spec with {@code setting} filled in. */
  public String policyAt(Map<String, Double> setting) {
    if (policy == null) {
      throw new InputException(
          "The study has no policy to simulate. Add one, such as"
              + " \"policy\": \"nmf:inverse-temperature={t}\".");
    }
    String spec = policy;
    for (Parameter parameter : parameters) {
      String slot = "{" + parameter.name() + "}";
      require(spec.contains(slot), "The study's policy never uses %s. Put it in the spec.", slot);
      BigDecimal value = BigDecimal.valueOf(valueOf(parameter, setting));
      spec = spec.replace(slot, value.stripTrailingZeros().toPlainString());
    }
    require(!spec.contains("{"), "The policy %s has a {name} that is not a parameter.", policy);
    return spec;
  }

  /** The values of {@code setting}, in the order of the parameters. */
  public List<Double> values(Map<String, Double> setting) {
    return parameters.stream().map(parameter -> valueOf(parameter, setting)).toList();
  }

  @Internal
  public int dimensions() {
    return parameters.size();
  }

  @Internal
  public double[] toUnit(Map<String, Double> setting) {
    return parameters.stream().mapToDouble(p -> p.toUnit(valueOf(p, setting))).toArray();
  }

  @Internal
  public Map<String, Double> fromUnit(double[] point) {
    Map<String, Double> setting = new LinkedHashMap<>();
    for (int j = 0; j < point.length; j++) {
      setting.put(parameters.get(j).name(), parameters.get(j).fromUnit(point[j]));
    }
    return Collections.unmodifiableMap(setting);
  }

  @Internal
  public List<Map<String, Double>> fromUnit(List<double[]> points) {
    return points.stream().map(this::fromUnit).toList();
  }

  @Internal
  public ConstrainedScore quality(ToDoubleFunction<String> metric) {
    return quality(metric, name -> 0);
  }

  /** The same, where each constraint must also hold that far either side of its metric. */
  @Internal
  public ConstrainedScore quality(
      ToDoubleFunction<String> metric, ToDoubleFunction<String> margin) {
    double violation = 0;
    for (Constraint constraint : constraints) {
      violation +=
          constraint
              .inset(margin.applyAsDouble(constraint.metric()))
              .violation(metric.applyAsDouble(constraint.metric()));
    }
    return new ConstrainedScore(
        violation, objective.sign() * metric.applyAsDouble(objective.metric()));
  }

  /** With each constraint's bounds moved inward by its metric's margin. */
  Study inset(Map<String, Double> margins) {
    return new Study(
        parameters,
        objective,
        constraints.stream()
            .map(one -> one.inset(margins.getOrDefault(one.metric(), 0.0)))
            .toList(),
        policy,
        days);
  }

  private static double valueOf(Parameter parameter, Map<String, Double> setting) {
    Double value = setting.get(parameter.name());
    if (value == null) {
      throw new InputException("A setting has no value for " + parameter.name() + ".");
    }
    return value;
  }
}

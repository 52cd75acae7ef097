package accordion.tune.trials;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.Progress;
import accordion.tune.Measurement;
import accordion.tune.Observation;
import accordion.tune.Study;
import accordion.tune.Task;
import accordion.tune.TuneResult.Check;
import accordion.tune.UserSimulator;
import accordion.tune.gp.Cholesky;
import accordion.tune.importance.GaussianMixture;
import accordion.tune.importance.OutcomeSample;
import accordion.tune.importance.Reweighting;
import accordion.tune.importance.TruncatedGaussian;
import accordion.tune.space.ScoredPoint;
import accordion.tune.space.UnitCube;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import org.apache.commons.rng.UniformRandomProvider;
import org.hipparchus.stat.StatUtils;
import org.hipparchus.util.MathArrays;

/**
 * The runs of one search over a population. All share their random numbers, and users differ far
 * more than settings do, so each user's mean over the runs so far serves as a control variate.
 */
public final class Trials {
  private static final int SEARCH_REPLICATE = 0;
  private static final int FRESH_REPLICATE = 1;
  private static final int NOISE_REPLICATE = 2;
  // Standard errors of the gap between two runs, which a fresh one passes once in twenty times.
  private static final double MARGIN = 1.645;

  private final Study study;
  private final UserSimulator population;
  private final Progress progress;
  private final List<String> metrics;
  private final List<ScoredPoint> scored = new ArrayList<>();
  private final List<Observation> observations = new ArrayList<>();
  private final List<Check> checks = new ArrayList<>();

  /** [metric][user] */
  private final double[][] usual;

  private int batch;
  private int runs;
  private int expected;

  /** Batches are numbered from {@code firstBatch}. */
  public Trials(Study study, UserSimulator population, int firstBatch, Progress progress) {
    require(population.size() >= 2, "Tuning needs at least 2 users, not %s.", population.size());
    this.study = study;
    this.population = population;
    this.progress = progress;
    batch = firstBatch;
    metrics = study.metrics();
    usual = new double[metrics.size()][population.size()];
  }

  /** Sets the length of the progress bar, to which the fresh run adds one. */
  public void expect(int searchRuns) {
    expected = searchRuns + 1;
  }

  /** Runs everyone under each of {@code points} in turn, as one batch. */
  public List<Observation> measure(List<double[]> points) {
    List<Observation> rows = new ArrayList<>();
    for (double[] point : points) {
      Map<String, Double> setting = study.fromUnit(point);
      double[][] outcomes = run(Collections.nCopies(population.size(), setting), SEARCH_REPLICATE);
      int earlier = scored.size();
      for (int m = 0; m < outcomes.length; m++) {
        double[] change = change(outcomes[m], m);
        // The error of comparing this run with others; the earlier runs' share is taken out.
        double sem =
            Measurement.of(change).sem()
                * (earlier == 0 ? 1 : Math.sqrt(earlier / (earlier + 1.0)));
        double mean = StatUtils.mean(outcomes[m]);
        rows.add(
            new Observation(
                Task.OFFLINE, String.valueOf(batch), setting, metrics.get(m), mean, sem));
        Cholesky.addScaled(usual[m], 1.0 / (earlier + 1), change, change.length);
      }
      scored.add(
          new ScoredPoint(point, study.quality(m -> StatUtils.mean(outcomes[metrics.indexOf(m)]))));
    }
    batch++;
    observations.addAll(rows);
    return rows;
  }

  /** Measures the means of {@code targets}, and keeps what {@code weights} had estimated. */
  public void confirm(List<TruncatedGaussian> targets, Reweighting weights) {
    List<Observation> rows = measure(targets.stream().map(target -> target.mean).toList());
    for (int i = 0; i < targets.size(); i++) {
      List<Measurement> estimates = weights.estimate(targets.get(i)).metrics();
      for (int m = 0; m < metrics.size(); m++) {
        checks.add(new Check(rows.get(i * metrics.size() + m), estimates.get(m)));
      }
    }
  }

  /**
   * Runs everyone {@code times} over. A user keeps one draw for a whole run, so a single weight
   * covers all that the setting does to them, return visits included.
   */
  public OutcomeSample randomise(
      GaussianMixture proposal, int times, UniformRandomProvider random) {
    int users = population.size();
    List<double[]> points = new ArrayList<>();
    double[][] adjusted = new double[metrics.size()][times * users];
    for (int time = 0; time < times; time++) {
      List<double[]> drawn = proposal.draw(users, random);
      double[][] outcomes = run(study.fromUnit(drawn), SEARCH_REPLICATE);
      for (int m = 0; m < outcomes.length; m++) {
        double level = StatUtils.mean(usual[m]);
        double[] values = Arrays.stream(change(outcomes[m], m)).map(v -> v + level).toArray();
        System.arraycopy(values, 0, adjusted[m], points.size(), users);
      }
      points.addAll(drawn);
    }
    return new OutcomeSample(points, adjusted);
  }

  /**
   * By metric, how far inside a bound the search must stay for a fresh run to stay inside it too.
   * It takes two runs at the centre of the ranges.
   */
  public Map<String, Double> margins() {
    var everyone =
        Collections.nCopies(
            population.size(), study.fromUnit(UnitCube.grid(1, study.dimensions(), 0, 1).get(0)));
    double[][] first = run(everyone, SEARCH_REPLICATE);
    double[][] second = run(everyone, NOISE_REPLICATE);
    Map<String, Double> margins = new HashMap<>();
    for (int m = 0; m < first.length; m++) {
      margins.put(
          metrics.get(m),
          MARGIN * Measurement.of(MathArrays.ebeSubtract(first[m], second[m])).sem());
    }
    return margins;
  }

  /** Measures with new random numbers, because the winner of a search was partly lucky. */
  public Map<String, Measurement> afresh(Map<String, Double> setting) {
    expected = runs + 1;
    double[][] outcomes = run(Collections.nCopies(population.size(), setting), FRESH_REPLICATE);
    Map<String, Measurement> measured = new LinkedHashMap<>();
    for (int m = 0; m < outcomes.length; m++) {
      measured.put(metrics.get(m), Measurement.of(outcomes[m]));
    }
    return measured;
  }

  private double[] change(double[] outcomes, int metric) {
    double[] change = outcomes.clone();
    Cholesky.addScaled(change, -1, usual[metric], change.length);
    return change;
  }

  private double[][] run(List<Map<String, Double>> settings, int replicate) {
    Map<String, double[]> byName = population.run(settings, replicate);
    progress.update("Simulating settings", ++runs, Math.max(runs, expected));
    double[][] outcomes = new double[metrics.size()][];
    for (int m = 0; m < outcomes.length; m++) {
      double[] values = byName.get(metrics.get(m));
      if (values == null) {
        throw new InputException(
            "The simulator has no metric %s. It has %s."
                .formatted(metrics.get(m), String.join(", ", new TreeSet<>(byName.keySet()))));
      }
      require(
          values.length == settings.size() && Arrays.stream(values).allMatch(Double::isFinite),
          "The simulator must give one finite value of %s for each user.",
          metrics.get(m));
      outcomes[m] = values;
    }
    return outcomes;
  }

  public List<ScoredPoint> scored() {
    return scored;
  }

  public ScoredPoint best() {
    return Collections.min(scored, ScoredPoint.BEST_FIRST);
  }

  public List<Observation> observations() {
    return observations;
  }

  public List<Check> checks() {
    return checks;
  }

  public int runs() {
    return runs;
  }
}

package accordion.model.outcomes;

import accordion.core.Archive;
import accordion.log.write.RowWriter;
import accordion.model.outcomes.Outcome.Branch;
import accordion.model.outcomes.Outcome.Regression;
import accordion.model.state.CheckedArchive;
import accordion.model.state.Column;
import accordion.model.state.FloatTables;
import accordion.model.state.GaussianWeights;
import accordion.model.state.SparseFeatures;
import accordion.model.state.Stateful;
import accordion.model.state.UserState;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.jspecify.annotations.Nullable;

/**
 * All further responses of a model. Each has four regressions, which {@link #regression} numbers.
 *
 * @param itemEffect [regressions, items], or no items for a regression that is not used
 * @param itemError their posterior standard deviations
 * @param returning [outcomes] the visits that one unit of {@link Outcome#signal} brings on, or
 *     costs
 */
public record Outcomes(
    List<Outcome> list,
    int sources,
    float[][] itemEffect,
    float[][] itemError,
    GaussianWeights returning)
    implements Stateful {
  public static final Outcomes NONE =
      new Outcomes(List.of(), 1, new float[0][], new float[0][], GaussianWeights.exactly());

  /** The mean and standard deviation of the user's effect, for each regression in turn. */
  public static final Column OWN = Column.lasting("outcomes");

  public static final int REGRESSIONS = 4;

  private static final String ENTRY = "outcomes/list.json";
  private static final double HUGE = 1e30;
  private static final double LARGEST_WEIGHT = 200;

  public static int regression(int outcome, boolean positive, boolean amount) {
    return REGRESSIONS * outcome + (positive ? 2 : 0) + (amount ? 1 : 0);
  }

  public int size() {
    return list.size();
  }

  public List<String> names() {
    return list.stream().map(Outcome::name).toList();
  }

  /** The columns that they add to a simulated log. */
  public List<RowWriter.Further> written() {
    return list.stream().map(one -> new RowWriter.Further(one.name(), one.binary())).toList();
  }

  Regression regression(int number) {
    Branch branch = list.get(number / REGRESSIONS).branch(number % REGRESSIONS >= 2);
    return number % 2 == 0 ? branch.chance() : branch.amount();
  }

  /** How many covariates the outcome after {@code earlier} others has. */
  public static int covariates(int earlier, int sources, int context) {
    return 1 + sources + 2 * earlier + context;
  }

  /**
   * The covariates of the outcome after {@code earlier}, whose values start at {@code values[at]}.
   */
  public static SparseFeatures describe(
      List<Outcome> earlier,
      float[] values,
      int at,
      int source,
      int sources,
      float[] context,
      SparseFeatures out) {
    out.clear().add(0, 1);
    out.add(1 + source, 1);
    int next = 1 + sources;
    for (int k = 0; k < earlier.size(); k++, next += 2) {
      out.add(next, values[at + k] > 0 ? 1 : 0);
      out.add(next + 1, earlier.get(k).binary() ? 0 : earlier.get(k).signal(values[at + k]));
    }
    for (int i = 0; i < context.length; i++) {
      out.add(next + i, context[i]);
    }
    return out;
  }

  /**
   * The visits that a slot's outcomes bring on, beyond those of an average slot with its reward.
   */
  public double visitsBrought(float[] values, int at, boolean positive) {
    double visits = 0;
    for (int k = 0; k < list.size(); k++) {
      Outcome outcome = list.get(k);
      if (returning.mean()[k] != 0 && !Float.isNaN(values[at + k])) {
        visits +=
            returning.mean()[k]
                * (outcome.signal(values[at + k]) - outcome.branch(positive).usualSignal());
      }
    }
    return visits;
  }

  public Outcomes with(GaussianWeights otherReturning) {
    return new Outcomes(list, sources, itemEffect, itemError, otherReturning);
  }

  public Outcomes withItems(float[][] effects, float[][] errors) {
    return new Outcomes(list, sources, effects, errors, returning);
  }

  @Override
  public List<Column> columns() {
    return list.isEmpty() ? List.of() : List.of(OWN);
  }

  @Override
  public boolean accepts(UserState user) {
    return user.get(OWN).length == 0 || user.get(OWN).length == 2 * itemEffect.length;
  }

  /** The user's column, which starts as the prior. */
  float[] own(UserState user) {
    if (user.get(OWN).length == 0) {
      float[] prior = new float[2 * itemEffect.length];
      IntStream.range(0, itemEffect.length)
          .forEach(r -> prior[2 * r + 1] = (float) regression(r).spread());
      user.set(OWN, prior);
    }
    return user.get(OWN);
  }

  @Override
  public void drawHidden(UserState user, UniformRandomProvider random) {
    if (!list.isEmpty()) {
      float[] own = own(user);
      var normal = ZigguratSampler.NormalizedGaussian.of(random);
      for (int at = 0; at < own.length; at += 2) {
        own[at] += (float) (own[at + 1] * normal.sample());
        own[at + 1] = 0;
      }
    }
  }

  /** The same with the items' effects, and those on returning, drawn from their posterior. */
  public Outcomes draw(UniformRandomProvider random) {
    if (list.isEmpty()) {
      return this;
    }
    float[][] drawn = new float[itemEffect.length][];
    Arrays.setAll(drawn, r -> GaussianWeights.perturbed(itemEffect[r], itemError[r], random));
    float[][] none = Arrays.stream(drawn).map(row -> new float[row.length]).toArray(float[][]::new);
    return new Outcomes(list, sources, drawn, none, returning.draw(random));
  }

  public void save(Archive out) {
    if (!list.isEmpty()) {
      out.putJson(ENTRY, list);
      out.put("outcomes/item-effects.f32", FloatTables.flat(itemEffect));
      out.put("outcomes/item-errors.f32", FloatTables.flat(itemError));
      returning.save(out, "outcomes/returning");
    }
  }

  /** {@code context} is the width of the encoded context. */
  public static Outcomes load(CheckedArchive in, int items, int sources, int context) {
    if (!in.archive().has(ENTRY)) {
      return NONE;
    }
    List<Outcome> list = Arrays.asList(in.archive().json(ENTRY, Outcome[].class));
    for (int k = 0; k < list.size(); k++) {
      check(in, list.get(k), k, covariates(k, sources, context));
    }
    in.archive()
        .check(
            list.stream().map(Outcome::name).distinct().count() == list.size(),
            ENTRY + " repeats a name");
    int count = REGRESSIONS * list.size();
    Outcomes loaded =
        new Outcomes(
            List.copyOf(list),
            sources,
            new float[count][],
            new float[count][],
            GaussianWeights.load(in, "outcomes/returning", list.size()));
    int[] lengths =
        IntStream.range(0, count)
            .map(r -> loaded.regression(r).weights().length == 0 ? 0 : items)
            .toArray();
    var effects =
        FloatBuffer.wrap(in.logits("outcomes/item-effects.f32", Arrays.stream(lengths).sum()));
    var errors = FloatBuffer.wrap(in.logits("outcomes/item-errors.f32", effects.capacity()));
    for (int r = 0; r < count; r++) {
      loaded.itemEffect[r] = new float[lengths[r]];
      loaded.itemError[r] = new float[lengths[r]];
      effects.get(loaded.itemEffect[r]);
      errors.get(loaded.itemError[r]);
    }
    return loaded;
  }

  private static void check(
      CheckedArchive in, @Nullable Outcome outcome, int earlier, int covariates) {
    if (outcome == null
        || outcome.name() == null
        || outcome.branches() == null
        || outcome.branches().size() != 2) {
      throw in.archive().damaged(ENTRY + " is not whole");
    }
    in.range("an outcome", 1 / HUGE, HUGE, outcome.typical(), outcome.unit());
    in.range("an outcome", 0, HUGE, outcome.largest(), outcome.baseline());
    for (Branch branch : outcome.branches()) {
      in.archive()
          .check(
              branch != null
                  && branch.forced() != null
                  && branch.ratios() != null
                  && branch.forced().length == 1 + 2 * earlier,
              ENTRY + " is not whole");
      in.range(
          "an outcome's rules",
          Outcome.FREE,
          1,
          Arrays.stream(branch.forced()).asDoubleStream().toArray());
      in.range("an outcome", 0, LARGEST_WEIGHT, branch.usualSignal());
      IntStream.range(0, branch.ratios().length)
          .forEach(i -> in.range("an outcome", 0, HUGE, branch.ratios()[i]));
      boolean sized = !outcome.binary() && branch.forced()[0] != 0;
      check(in, branch.chance(), branch.forced()[0] == Outcome.FREE ? covariates : 0);
      check(in, branch.amount(), sized ? covariates : 0);
      in.archive().check(!sized || branch.ratios().length > 0, ENTRY + " is not whole");
    }
  }

  private static void check(CheckedArchive in, @Nullable Regression regression, int covariates) {
    if (regression == null
        || regression.weights() == null
        || regression.weights().length != covariates) {
      throw in.archive().damaged(ENTRY + " has the wrong size");
    }
    in.range("an outcome's weights", -LARGEST_WEIGHT, LARGEST_WEIGHT, regression.weights());
    in.range("an outcome's spread", 0, LARGEST_WEIGHT, regression.spread(), regression.noise());
  }
}

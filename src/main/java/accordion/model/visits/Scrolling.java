package accordion.model.visits;

import accordion.core.Archive;
import accordion.core.CountLogs;
import accordion.model.state.CheckedArchive;
import accordion.model.state.Column;
import accordion.model.state.FeatureSink;
import accordion.model.state.FloatTables;
import accordion.model.state.GaussianWeights;
import accordion.model.state.Stateful;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.jspecify.annotations.Nullable;

/**
 * How long a visit goes on, where that depends on the responses. After each slot the slate may end,
 * and after each slate the visit may.
 *
 * @param mostSlots in one visit
 * @param pauses [{@link #PAUSES}, any] equally likely days from one impression to the next, by
 *     {@link #pause}
 * @param copies the chance that a logged recommender's next row in a slate only repeats its last
 */
public record Scrolling(Hazard slate, Hazard visit, int mostSlots, float[][] pauses, double copies)
    implements Stateful {
  /** The mean and standard deviation of the user's own log-odds, for each hazard in turn. */
  public static final Column OWN = Column.lasting("scrolling");

  public static final int PAUSES = 4;

  private static final String PAUSE_ENTRY = "scrolling/pauses.f32";

  /** The kind of pause that follows an impression. */
  public static int pause(boolean positive, boolean endsSlate) {
    return (positive ? 1 : 0) + (endsSlate ? 2 : 0);
  }

  /**
   * The chance of stopping after a step, which is a slot or a slate: a logistic function of the
   * step's number, the source, the responses and the user.
   *
   * @param spread the standard deviation of users' own log-odds
   * @param mostSteps after which the log always stopped
   */
  public record Hazard(GaussianWeights weights, double spread, int mostSteps) {
    /** The features that are responses come first. */
    public static final int RESPONSES = 2;

    private static final int LIKING = RESPONSES;
    private static final int CONSTANT = LIKING + 1;
    private static final int FIRST_STEP = CONSTANT + 1;

    // Later steps share the last one's weight.
    private static final int STEPS = 64;

    public static int size(int sources) {
      return FIRST_STEP + STEPS + sources;
    }

    /**
     * Gives {@code out} what is known after a step.
     *
     * @param step counted from 0
     * @param latest the positives in that step
     */
    public static void describe(Visit visit, int step, int latest, FeatureSink out) {
      out.add(0, Math.min(1, latest));
      out.add(1, CountLogs.log1p(visit.positives - Math.min(1, latest)));
      out.add(LIKING, visit.user.responses.liking);
      out.add(CONSTANT, 1);
      out.add(FIRST_STEP + Math.min(step, STEPS - 1), 1);
      out.add(FIRST_STEP + STEPS + visit.source, 1);
    }

    /** Weights under which only the limit on the steps stops anyone. */
    public static GaussianWeights never(int size) {
      double[] weights = new double[size];
      weights[CONSTANT] = -100;
      return GaussianWeights.exactly(weights);
    }

    Hazard draw(UniformRandomProvider random) {
      return new Hazard(weights.draw(random), spread, mostSteps);
    }
  }

  @Override
  public List<Column> columns() {
    return List.of(OWN);
  }

  @Override
  public boolean accepts(UserState user) {
    return user.get(OWN).length == 0 || user.get(OWN).length == 4;
  }

  @Override
  public void drawHidden(UserState user, UniformRandomProvider random) {
    float[] own =
        user.get(OWN).length > 0
            ? user.get(OWN)
            : new float[] {0, (float) slate.spread, 0, (float) visit.spread};
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    user.set(
        OWN,
        new float[] {
          (float) (own[0] + own[1] * normal.sample()),
          0,
          (float) (own[2] + own[3] * normal.sample()),
          0
        });
  }

  public Scrolling draw(UniformRandomProvider random) {
    return new Scrolling(slate.draw(random), visit.draw(random), mostSlots, pauses, copies);
  }

  public void save(Archive out) {
    slate.weights.save(out, "scrolling/slate");
    visit.weights.save(out, "scrolling/visit");
    out.put("scrolling/limits.i32", new int[] {slate.mostSteps, visit.mostSteps, mostSlots});
    out.put("scrolling/scales.f64", new double[] {slate.spread, visit.spread, copies});
    out.put(PAUSE_ENTRY, FloatTables.flat(pauses));
  }

  /** Null if the model has none. */
  public static @Nullable Scrolling load(CheckedArchive in, int sources) {
    if (!in.archive().has("scrolling/limits.i32")) {
      return null;
    }
    int[] limits = in.ints("scrolling/limits.i32", 3, 1, Layouts.MAX_SIZE);
    double[] scales = in.doubles("scrolling/scales.f64", 3, 0, 1e6);
    float[] pauses = in.floats(PAUSE_ENTRY, CheckedArchive.ANY, 1e6f);
    in.archive()
        .check(
            pauses.length >= PAUSES
                && IntStream.range(0, pauses.length).allMatch(i -> pauses[i] >= 0),
            PAUSE_ENTRY + " is not a list of pauses");
    int size = Hazard.size(sources);
    return new Scrolling(
        new Hazard(GaussianWeights.load(in, "scrolling/slate", size), scales[0], limits[0]),
        new Hazard(GaussianWeights.load(in, "scrolling/visit", size), scales[1], limits[1]),
        limits[2],
        FloatTables.rows(pauses, PAUSES),
        scales[2]);
  }
}

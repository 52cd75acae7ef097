package accordion.model;

import accordion.features.Encoding;
import accordion.log.visits.ContextColumn;
import accordion.model.features.Contexts;
import accordion.model.features.FeatureInputs;
import accordion.model.features.FeatureNetwork;
import accordion.model.features.FeatureTerm;
import accordion.model.features.Features;
import accordion.model.features.Releases;
import accordion.model.features.SparseRows;
import accordion.model.features.UserGroups;
import accordion.model.outcomes.Outcomes;
import accordion.model.parts.Behaviour;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.response.ResponseModel;
import accordion.model.response.ResponseTerm;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.MoodTerm;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.response.linear.LinearTerm;
import accordion.model.response.linear.LinearTerms;
import accordion.model.response.linear.TermContext;
import accordion.model.state.FloatTables;
import accordion.model.state.GaussianWeights;
import accordion.model.visits.Arrivals;
import accordion.model.visits.Churn;
import accordion.model.visits.Layouts;
import accordion.model.visits.Mood;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Simulators whose terms all have sizeable random parameters, on the log of {@link MadeUp}. */
public final class EveryTerm {
  /** In the order of the model's contexts. */
  public static final List<String> DEVICES = List.of("phone", "tablet", "tv");

  private static final int RANK = 3;

  private final Parts base;
  private final Random random = new Random(3);
  private final TermContext context;
  private final Features features;

  public EveryTerm(Parts base) {
    this.base = base;
    int items = base.items().size();
    float[][] loadings = FloatTables.rows(noise(items * RANK, 0.5), items);
    Arrays.stream(loadings).forEach(row -> row[0] = 1);
    float[] prior = noise(RANK * (RANK + 1), 0.4);
    float[] errors = new float[items];
    Arrays.fill(errors, 0.1f);
    var devices =
        new ContextColumn(
            "device", DEVICES, IntStream.range(0, 300).map(row -> row % DEVICES.size()).toArray());
    Encoding encoding = Encoding.fit(List.of(devices));
    int[] pool = IntStream.range(0, Contexts.POOL).map(i -> i % DEVICES.size()).toArray();
    features =
        new Features(
            new Releases(
                IntStream.range(0, items)
                    .mapToDouble(item -> item % 2 == 0 ? Releases.ALWAYS : base.end() + 6 - item)
                    .toArray()),
            new Contexts(
                encoding,
                DEVICES.stream()
                    .map(device -> encoding.encode(Map.of("device", device)))
                    .toArray(float[][]::new),
                new int[DEVICES.size()],
                new int[][] {pool, pool}),
            UserGroups.NONE);
    context =
        new TermContext(
            new TermContext.Shape(2, 1, -1, base.end() - 21, base.end(), 24, encoding.width()),
            new ItemTerm(noise(items, 0.6), errors).shifted(-0.8),
            new TasteTerm(loadings, new float[items][RANK], prior),
            FloatTables.rows(noise(items * RANK, 0.6), items),
            features.releases());
  }

  private float[] noise(int count, double spread) {
    float[] values = new float[count];
    for (int i = 0; i < count; i++) {
      values[i] = (float) (spread * random.nextGaussian());
    }
    return values;
  }

  private GaussianWeights weights(int size, double spread) {
    double[] root = new double[size * size];
    IntStream.range(0, size).forEach(i -> root[i * (size + 1)] = 0.05);
    return new GaussianWeights(random.doubles(size, -spread, spread).toArray(), root);
  }

  /** Every term that a model of format 2 can hold. */
  public List<ResponseTerm> terms() {
    List<ResponseTerm> terms =
        new ArrayList<>(List.of(context.items(), context.taste(), new MoodTerm(0.3, 2)));
    terms.add(
        new TargetingTerm(
            0.7, 0.1, TargetingTerm.Evidence.RANDOM, new TargetingTerm.ImitationGap(-0.1, 0.05)));
    terms.add(featureTerm());
    for (var kind : LinearTerms.KINDS) {
      LinearTerm term = LinearTerm.unfitted(kind, context);
      // Low enough that some covariates reach it.
      Arrays.fill(term.limit(), 2.5f);
      terms.add(term.with(weights(term.weights().size(), 0.3)));
    }
    return terms;
  }

  private FeatureTerm featureTerm() {
    int items = base.items().size();
    var widths = new FeatureInputs.Widths(2, features.contexts().width(), 5);
    float[][] rows =
        Stream.generate(() -> SparseRows.of(noise(widths.item(), 1)))
            .limit(items)
            .toArray(float[][]::new);
    var inputs =
        new FeatureInputs(
            null,
            null,
            widths,
            rows,
            FloatTables.rows(noise(items * FeatureInputs.SUMMARY, 0.4), items),
            SparseRows.of(noise(2, 1)));
    return new FeatureTerm(
        new FeatureNetwork(inputs, noise(FeatureNetwork.size(widths), 0.3)), 1, 0.1);
  }

  /** Each source's part is a slate of its own, and users have no history. */
  public Parts with(List<ResponseTerm> terms) {
    ResponseModel response = ResponseModel.of(context.items(), context.taste());
    for (ResponseTerm term : terms) {
      response = response.with(term);
    }
    Layouts layouts = base.layouts();
    int[] opens =
        IntStream.range(0, layouts.source().length)
            .map(part -> Arrays.binarySearch(layouts.first(), part) < 0 ? 1 : 0)
            .toArray();
    float[][] exposure =
        FloatTables.rows(noise(base.items().size() * RANK, 0.5), base.items().size());
    Parts parts =
        base.withImitators(
                base.imitators().stream()
                    .map(
                        one ->
                            new Imitator(
                                one.source(), one.offsets(), one.network(), one.keep(), exposure))
                    .toList())
            .with(
                new Behaviour(
                    base.visits().with(new Mood(0.4, 0.3, 2), Churn.NONE),
                    layouts.with(opens, null),
                    Arrivals.UNKNOWN,
                    response,
                    Outcomes.NONE,
                    features))
            .with(base.coverage().checked(null))
            .withUsers(
                base.users(),
                base.states().stream().map(user -> user.withoutHistory(user.time)).toList());
    return Models.withErrors(parts, 0);
  }
}

package accordion.model;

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
import accordion.model.state.GaussianWeights;
import accordion.model.visits.Churn;
import accordion.model.visits.Layouts;
import accordion.model.visits.Mood;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Simulators whose terms all have sizeable random parameters, on the log of {@link MadeUp}. */
public final class EveryTerm {
  private static final int RANK = 3;

  private final Parts base;
  private final Random random = new Random(3);
  private final TermContext context;

  public EveryTerm(Parts base) {
    this.base = base;
    int items = base.items().size();
    float[][] loadings = TasteTerm.rows(noise(items * RANK, 0.5), items);
    Arrays.stream(loadings).forEach(row -> row[0] = 1);
    float[] prior = noise(RANK * (RANK + 1), 0.4);
    float[] errors = new float[items];
    Arrays.fill(errors, 0.1f);
    context =
        new TermContext(
            new TermContext.Shape(2, 1, -1, base.end() - 21, base.end(), 24),
            new ItemTerm(noise(items, 0.6), errors).shifted(-0.8),
            new TasteTerm(loadings, new float[items][RANK], prior),
            TasteTerm.rows(noise(items * RANK, 0.6), items));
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
    for (var kind : LinearTerms.KINDS) {
      LinearTerm term = LinearTerm.unfitted(kind, context);
      // Low enough that some covariates reach it.
      Arrays.fill(term.limit(), 2.5f);
      if (!term.covariates().isControl()) {
        terms.add(term.with(weights(term.weights().size(), 0.3)));
      }
    }
    return terms;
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
        TasteTerm.rows(noise(base.items().size() * RANK, 0.5), base.items().size());
    return new Parts(
        base.provenance(),
        base.items(),
        base.visits().with(new Mood(0.4, 0.3, 2), Churn.NONE),
        base.imitators().stream()
            .map(
                one ->
                    new Imitator(one.source(), one.offsets(), one.network(), one.keep(), exposure))
            .toList(),
        response,
        layouts.with(opens, null),
        base.coverage(),
        base.users(),
        base.states().stream().map(user -> user.withoutHistory(user.time)).toList(),
        false);
  }
}

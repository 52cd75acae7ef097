package accordion.model.posterior;

import accordion.core.Archive;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.linear.LinearTerm;
import accordion.model.response.linear.LinearTerms;
import accordion.model.response.linear.TermContext;
import accordion.model.state.CheckedArchive;
import accordion.model.state.GaussianWeights;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The joint errors of the intercept and of the linear terms' weights.
 *
 * @param terms those with an estimate, and those whose estimate is zero, which the response model
 *     lacks
 * @param errors with a mean of zero: the intercept's, and then each term's in turn
 */
public record LinearErrors(List<LinearTerm> terms, GaussianWeights errors) {
  private static final String FOLDER = "posterior/linear";

  /** With no covariance between terms, and no error in the intercept. */
  static LinearErrors independent(ResponseModel response) {
    List<LinearTerm> terms =
        response.terms().stream()
            .filter(LinearTerm.class::isInstance)
            .map(LinearTerm.class::cast)
            .toList();
    int size = size(terms);
    double[] root = new double[size * size];
    int first = 1;
    for (LinearTerm term : terms) {
      int own = term.weights().size();
      for (int row = 0; row < own; row++) {
        System.arraycopy(term.weights().root(), row * own, root, (first + row) * size + first, own);
      }
      first += own;
    }
    return new LinearErrors(terms, new GaussianWeights(new double[size], root));
  }

  private static int size(List<LinearTerm> terms) {
    return 1 + terms.stream().mapToInt(term -> term.weights().size()).sum();
  }

  static LinearErrors load(CheckedArchive in, ResponseModel response) {
    Optional<TermContext> context = response.find(LinearTerm.class).map(LinearTerm::context);
    List<LinearTerm> terms = new ArrayList<>();
    for (String name : in.archive().json(FOLDER + "/terms.json", String[].class)) {
      terms.add(
          context
              .flatMap(
                  known ->
                      LinearTerms.KINDS.stream()
                          .filter(kind -> kind.apply(known).name().equals(name))
                          .findAny()
                          .map(kind -> LinearTerm.load(in, kind, known)))
              .orElseThrow(
                  () -> in.archive().damaged("its posterior has the unknown term " + name)));
    }
    return new LinearErrors(List.copyOf(terms), GaussianWeights.load(in, FOLDER, size(terms)));
  }

  /** As {@link LinearTerm#with(ItemTerm)}. */
  public LinearErrors with(ItemTerm items) {
    return new LinearErrors(terms.stream().map(term -> term.with(items)).toList(), errors);
  }

  void save(Archive out) {
    out.putJson(FOLDER + "/terms.json", terms.stream().map(LinearTerm::name).toList());
    terms.forEach(term -> term.save(out));
    errors.save(out, FOLDER);
  }

  /** The terms that the model lacks join it. */
  ResponseModel draw(ResponseModel response, UniformRandomProvider random) {
    double[] change = errors.draw(random).mean();
    ResponseModel drawn =
        change[0] == 0
            ? response
            : response.with(response.find(ItemTerm.class).orElseThrow().shifted(change[0]));
    int first = 1;
    for (LinearTerm term : terms) {
      double[] weights = term.weights().mean().clone();
      for (int i = 0; i < weights.length; i++) {
        weights[i] += change[first++];
      }
      drawn = drawn.with(term.with(new GaussianWeights(weights, term.weights().root())));
    }
    return drawn;
  }
}

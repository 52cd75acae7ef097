package accordion.model.posterior;

import accordion.core.Archive;
import accordion.core.Json;
import accordion.model.parts.Behaviour;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.CheckedArchive;
import accordion.model.state.GaussianWeights;
import accordion.model.visits.Layouts;
import accordion.model.visits.Scrolling;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * What the log leaves open about a {@link Behaviour}, as a normal approximation around the fit. It
 * holds the errors that tie parameters together. Those of one item or one hazard alone are stored
 * beside their estimates, and drawn here too.
 *
 * @param itemErrors [items] of the log-odds, for a response model that has no {@link ItemTerm} to
 *     hold them
 * @param priors the {@link Priors} of the fit. Empty in a model of format 1 or 2
 */
public record Posterior(
    float[] itemErrors,
    SharedErrors shared,
    LinearErrors linear,
    VisitErrors visits,
    JsonNode priors) {
  private static final String PRIORS = "posterior/priors.json";

  /** From errors that are stored apart, as in formats 1 and 2. They are taken as independent. */
  public static Posterior ofSeparateErrors(
      Behaviour fitted, float[] itemErrors, double boostError) {
    return new Posterior(
        itemErrors,
        SharedErrors.NONE,
        LinearErrors.independent(fitted.response()),
        VisitErrors.independent(boostError, fitted.visits().churn()),
        Json.MAPPER.createObjectNode());
  }

  public static Posterior load(CheckedArchive in, ResponseModel response) {
    TasteTerm taste = response.find(TasteTerm.class).orElseThrow();
    return new Posterior(
        new float[0],
        SharedErrors.load(in, taste.loadings().length, taste.rank()),
        LinearErrors.load(in, response),
        VisitErrors.load(in),
        in.archive().json(PRIORS, ObjectNode.class));
  }

  public Posterior with(SharedErrors other) {
    return new Posterior(itemErrors, other, linear, visits, priors);
  }

  public Posterior with(LinearErrors other) {
    return new Posterior(itemErrors, shared, other, visits, priors);
  }

  public void save(Archive out) {
    shared.save(out);
    linear.save(out);
    visits.save(out);
    out.putJson(PRIORS, priors);
  }

  /** The parameters for a run that draws none. Its items have their mean rates over the draws. */
  public Behaviour mean(Behaviour fitted) {
    return fitted.with(shared.averaged(fitted.response()));
  }

  /** One joint draw. {@code liked} is each item's positives in the log. */
  public Behaviour draw(Behaviour fitted, int[] liked, UniformRandomProvider random) {
    ResponseModel response =
        linear.draw(shared.draw(fitted.response().draw(random), random), random);
    if (itemErrors.length > 0) {
      float[] none = new float[itemErrors.length];
      response =
          response.with(new ItemTerm(GaussianWeights.perturbed(none, itemErrors, random), none));
    }
    Layouts layouts = fitted.layouts();
    Scrolling scrolling = layouts.scrolling();
    Behaviour drawn =
        new Behaviour(
            fitted.visits(),
            layouts.with(layouts.opens(), scrolling == null ? null : scrolling.draw(random)),
            fitted.arrivals(),
            response,
            fitted.outcomes().draw(random),
            fitted.features());
    return visits.draw(drawn, liked, random);
  }
}

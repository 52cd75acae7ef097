package accordion.model.response.linear;

import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Every kind of linear term. A model file holds them by name. */
public final class LinearTerms {
  public static final String SATIATION = SatiationTerm.NAME;

  public static final List<Function<TermContext, Covariates>> KINDS =
      List.of(
          SlotTerm::new,
          SourceTerm::new,
          TrendTerm::new,
          RepeatTerm::new,
          TopicTerm::recent,
          SatiationTerm::recent,
          SlateTerm::new,
          CompetitionTerm::new,
          ContextTerm::new,
          AgeTerm::new);

  /** Those that depend on nothing that a user has seen or done. */
  public static final List<Function<TermContext, Covariates>> PLAIN =
      List.of(SlotTerm::new, SourceTerm::new, TrendTerm::new, ContextTerm::new, AgeTerm::new);

  /** Nuisance covariates, by the name of the term whose bias they take up. No model holds them. */
  public static final Map<String, Function<TermContext, Covariates>> CONTROLS =
      Map.of(TopicTerm.NAME, TopicTerm::control, SatiationTerm.NAME, SatiationTerm::control);

  private LinearTerms() {}
}

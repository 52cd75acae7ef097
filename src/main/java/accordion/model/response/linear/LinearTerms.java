package accordion.model.response.linear;

import java.util.List;
import java.util.function.Function;

/** Every kind of linear term. A model file holds those that its log supported, by name. */
public final class LinearTerms {
  public static final List<Function<TermContext, Covariates>> KINDS =
      List.of(
          SlotTerm::new,
          SourceTerm::new,
          TrendTerm::new,
          RepeatTerm::new,
          TopicTerm::recent,
          TopicTerm::control,
          SatiationTerm::recent,
          SatiationTerm::control,
          SlateTerm::new,
          CompetitionTerm::new,
          ContextTerm::new,
          AgeTerm::new);

  /** Those that depend on nothing that a user has seen or done. */
  public static final List<Function<TermContext, Covariates>> PLAIN =
      List.of(SlotTerm::new, SourceTerm::new, TrendTerm::new, ContextTerm::new, AgeTerm::new);

  private LinearTerms() {}
}

package accordion.policy.slate;

import static accordion.InputException.require;

import accordion.InputException;
import java.util.Arrays;

/**
 * The items among which a policy chooses.
 *
 * @param rerank how many candidates the logged recommender draws; 0 leaves the whole catalogue
 */
public record Shortlist(Exclude exclude, int rerank) {
  public static final Shortlist ALL = new Shortlist(Exclude.NONE, 0);

  /** Which of the user's past items are left out. */
  public enum Exclude {
    NONE,
    SEEN,
    LIKED;

    public static Exclude named(String name) {
      return Arrays.stream(values())
          .filter(one -> one.name().equalsIgnoreCase(name))
          .findFirst()
          .orElseThrow(
              () -> new InputException("exclude must be seen, liked or none, not '" + name + "'."));
    }
  }

  public boolean isAll() {
    return exclude == Exclude.NONE && rerank == 0;
  }

  public Shortlist excluding(Exclude other) {
    return new Shortlist(other, rerank);
  }

  public Shortlist reranking(int candidates) {
    require(candidates >= 1, "rerank must be 1 or more, not %s.", candidates);
    return new Shortlist(exclude, candidates);
  }
}

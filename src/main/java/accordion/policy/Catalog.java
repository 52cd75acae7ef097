package accordion.policy;

import accordion.Internal;
import accordion.Progress;
import accordion.model.parts.Coverage;
import accordion.model.parts.Parts;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The items of a run, and what the training log says about them. Items are known by index. */
public final class Catalog {
  private final List<String> items;
  private final List<String> users;
  private final int[] shown;
  private final int[] liked;
  private final Progress progress;
  private @Nullable Parts parts;

  @Internal
  public Catalog(
      List<String> items, List<String> users, int[] shown, int[] liked, Progress progress) {
    this.items = items;
    this.users = users;
    this.shown = shown;
    this.liked = liked;
    this.progress = progress;
  }

  @Internal
  public static Catalog of(Parts parts, Progress progress) {
    Coverage coverage = parts.coverage();
    Catalog made =
        new Catalog(parts.items(), parts.users(), coverage.shown(), coverage.liked(), progress);
    made.parts = parts;
    return made;
  }

  /** Null where there is no model. */
  @Internal
  public @Nullable Parts parts() {
    return parts;
  }

  public List<String> items() {
    return items;
  }

  /** The ids of the logged users. */
  public List<String> users() {
    return users;
  }

  public int impressions(int item) {
    return shown[item];
  }

  public int positives(int item) {
    return liked[item];
  }

  /** Tells the person who started the run. */
  public void warn(String message) {
    progress.warn(message);
  }
}

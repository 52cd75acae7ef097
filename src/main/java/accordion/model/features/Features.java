package accordion.model.features;

import accordion.core.Archive;
import accordion.model.state.CheckedArchive;

/** What a model keeps of its tables of features and its context, beside {@link FeatureTerm}. */
public record Features(Releases releases, Contexts contexts, UserGroups groups) {
  public static final Features NONE = new Features(Releases.NONE, Contexts.NONE, UserGroups.NONE);

  /** With nothing that belongs to one user. */
  public Features withoutUsers() {
    return new Features(releases, contexts, UserGroups.NONE);
  }

  public void save(Archive out) {
    releases.save(out);
    contexts.save(out);
    groups.save(out);
  }

  public static Features load(CheckedArchive in, int items, int users, int sources) {
    return new Features(
        Releases.load(in, items), Contexts.load(in, sources), UserGroups.load(in, users));
  }
}

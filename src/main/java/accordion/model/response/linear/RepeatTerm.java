package accordion.model.response.linear;

import accordion.model.state.Column;
import accordion.model.state.FeatureSink;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * What this user has had of this item: their impressions of it over four half-lives, each as a
 * count and as a count that levels off, and how they responded. The weights take either sign, since
 * songs are replayed and films are not.
 */
public final class RepeatTerm implements Covariates {
  public static final String NAME = "repeats";

  private static final Column MEMORY = new Column(NAME);
  private static final int LIVES = ItemMemory.HALF_LIVES;
  private static final int COUNTS = ItemMemory.COUNTS;

  private final TermContext context;
  // The counts of one item for one slot, since an item is scored and then observed.
  private final float[] counts = new float[COUNTS];
  private int counted = Visit.UNKNOWN;
  private int found;

  RepeatTerm(TermContext context) {
    this.context = context;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public int size() {
    return 2 * LIVES + 4;
  }

  @Override
  public List<Column> columns() {
    return List.of(MEMORY);
  }

  @Override
  public boolean accepts(UserState user) {
    return ItemMemory.isValid(user.get(MEMORY));
  }

  @Override
  public void compact(UserState user) {
    user.set(MEMORY, ItemMemory.trimmed(user.get(MEMORY)));
  }

  @Override
  public void moveEnd(UserState user, double days) {
    ItemMemory.moveEnd(user.get(MEMORY), days);
  }

  @Override
  public void beginVisit(Visit visit) {
    counted = Visit.UNKNOWN;
  }

  /** From the end of training, so that a float holds it to the second. */
  private double day(Visit visit) {
    return visit.day - context.shape().end();
  }

  private void count(Visit visit, int item) {
    if (item != counted) {
      counted = item;
      found = ItemMemory.find(visit.user.get(MEMORY), item);
      if (found < 0) {
        Arrays.fill(counts, 0);
      } else {
        ItemMemory.read(visit.user.get(MEMORY), found, day(visit), counts);
      }
    }
  }

  @Override
  public void addTo(FeatureSink features, Visit visit, int item) {
    count(visit, item);
    if (found < 0) {
      return;
    }
    for (int life = 0; life < LIVES; life++) {
      features.add(life, counts[life]);
    }
    for (int i = 0; i <= LIVES; i++) {
      features.add(LIVES + i, counts[i] / (1.0 + counts[i]));
    }
    double shown = counts[ItemMemory.IMPRESSIONS];
    double liked = counts[ItemMemory.POSITIVES];
    features.add(2 * LIVES + 1, liked / (1 + liked));
    features.add(2 * LIVES + 2, liked / (1 + shown));
    features.add(2 * LIVES + 3, (shown - liked) / (1 + shown));
  }

  @Override
  public void observe(Visit visit, int item, boolean positive) {
    count(visit, item);
    for (int i = 0; i < COUNTS; i++) {
      boolean ofPositives = i == ItemMemory.RECENT_POSITIVES || i == ItemMemory.POSITIVES;
      counts[i] += positive || !ofPositives ? 1 : 0;
    }
    int most = context.shape().remembered();
    visit.user.set(
        MEMORY, ItemMemory.write(visit.user.get(MEMORY), found, item, day(visit), counts, most));
    counted = Visit.UNKNOWN;
  }

  @Override
  public String export(Graph graph) {
    String entries = graph.reshape(graph.optional(NAME, new float[1 + COUNTS]), 0, -1, 1 + COUNTS);
    String places = graph.oneHot(graph.slice(entries, 0, 1), context.items().bias().length);
    String all =
        graph.apply("MatMul", graph.swapLastAxes(places), graph.slice(entries, 1, 1 + COUNTS));
    String shown = graph.slice(all, ItemMemory.IMPRESSIONS, ItemMemory.IMPRESSIONS + 1);
    String liked = graph.slice(all, ItemMemory.POSITIVES, ItemMemory.POSITIVES + 1);
    String shares =
        graph.apply(
            "Div",
            graph.join(liked, graph.apply("Sub", shown, liked)),
            graph.apply("Add", shown, graph.scalar(1)));
    String levelled = graph.apply("Softsign", graph.join(graph.slice(all, 0, LIVES + 1), liked));
    return graph.join(graph.slice(all, 0, LIVES), levelled, shares);
  }

  @Override
  public void addInputs(Visit visit, Map<String, float[]> inputs) {
    float[] memory = visit.user.get(MEMORY);
    float[] entries = new float[Math.max(1, ItemMemory.entries(memory)) * (1 + COUNTS)];
    float[] now = new float[COUNTS];
    for (int entry = 0; entry < ItemMemory.entries(memory); entry++) {
      ItemMemory.read(memory, entry, day(visit), now);
      entries[entry * (1 + COUNTS)] = (float) ItemMemory.item(memory, entry);
      System.arraycopy(now, 0, entries, entry * (1 + COUNTS) + 1, COUNTS);
    }
    inputs.put(NAME, entries);
  }
}

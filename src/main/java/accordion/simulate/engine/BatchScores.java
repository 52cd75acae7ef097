package accordion.simulate.engine;

import static accordion.InputException.require;

import accordion.core.ItemSet;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.policy.BatchPolicy;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.BatchRanker;
import accordion.policy.slate.Candidates;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.ListedRanker;
import accordion.policy.slate.Ranker;
import accordion.policy.slate.RankerAnswer;
import accordion.policy.slate.Shortlist;
import accordion.policy.slate.ShortlistDraw;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What a policy that takes batches says of the next visit of each user in a round. A visit has a
 * row for each of its sources.
 */
public final class BatchScores {
  private final Parts parts;
  private final ImitatorBatch imitation;
  private final ShortlistDraw draws;
  private final ItemSet marked;
  private final int slateSize;
  private final List<VisitorView> views = new ArrayList<>();
  private final List<RankerAnswer> answers = new ArrayList<>();
  private final List<ExploringPolicy> served = new ArrayList<>();
  // [users of the round + 1] where each one's rows start.
  private int[] firstRow = new int[0];
  private boolean gaveSlates;

  /** One slate of a user at this place in the round. */
  private record Request(int place, int source) {}

  public BatchScores(Parts parts, ImitatorBatch imitation) {
    this.parts = parts;
    this.imitation = imitation;
    draws = new ShortlistDraw(parts.items().size());
    marked = new ItemSet(parts.items().size());
    slateSize = (int) Math.round(parts.layouts().meanImpressions());
  }

  public static boolean takesBatches(Policy policy) {
    return policy instanceof BatchPolicy || policy instanceof BatchRanker;
  }

  /**
   * Each user's place in the round is their row of the imitation. Their policies share one base.
   */
  void ask(List<SimulatedUser> round, IntFunction<ExploringPolicy> policies) {
    List<Request> requests = new ArrayList<>();
    firstRow = new int[round.size() + 1];
    for (int place = 0; place < round.size(); place++) {
      ExploringPolicy policy = policies.apply(round.get(place).index());
      for (int source : round.get(place).plan().sources()) {
        Request request = new Request(place, source);
        if (policy.shareOf(parts.imitators().get(source).source()) > 0
            && !requests.subList(firstRow[place], requests.size()).contains(request)) {
          requests.add(request);
        }
      }
      firstRow[place + 1] = requests.size();
    }
    IntFunction<ExploringPolicy> asked =
        row -> policies.apply(round.get(requests.get(row).place).index());
    ObjIntConsumer<VisitorView> point =
        (view, row) -> {
          Request request = requests.get(row);
          view.of(round.get(request.place), request.place)
              .at(request.source, asked.apply(row).shortlist());
        };
    served.clear();
    if (!requests.isEmpty()) {
      ask(asked.apply(0).base(), requests.size(), point);
      IntStream.range(0, requests.size()).forEach(row -> served.add(answer(row, asked.apply(row))));
    }
  }

  /** The policy for one source's slates of the user at this place. */
  ExploringPolicy of(int place, int source) {
    int row = firstRow[place];
    while (views.get(row).sourceNumber() != source) {
      row++;
    }
    return served.get(row);
  }

  private void ask(Policy policy, int count, ObjIntConsumer<VisitorView> point) {
    while (views.size() < count) {
      views.add(new VisitorView(parts, imitation, draws));
      answers.add(new RankerAnswer(parts.items().size()));
    }
    IntStream.range(0, count).forEach(row -> point.accept(views.get(row), row));
    List<Visitor> visitors = List.copyOf(views.subList(0, count));
    if (policy instanceof BatchRanker ranker) {
      ranker.rankAll(visitors, answers.subList(0, count));
    } else {
      ((BatchPolicy) policy)
          .scoreAll(
              visitors,
              answers.stream().limit(count).map(RankerAnswer::ofCatalogue).toArray(float[][]::new));
    }
  }

  /** The same exploration, on the scores that this row was given. */
  private ExploringPolicy answer(int row, ExploringPolicy asked) {
    RankerAnswer answer = answers.get(row);
    VisitorView view = views.get(row);
    if (answer.form() == RankerAnswer.Form.CATALOGUE) {
      Given given = new Given(asked.name(), answer.scores(), view.usedSource());
      return asked.around(asked.base() instanceof Ranker ? (Ranker) given::score : given);
    }
    int[] candidates = view.candidates();
    Candidates drawn = view.drawn();
    if (answer.form() == RankerAnswer.Form.SLATE && drawn != null) {
      marked.clear();
      Arrays.stream(candidates).filter(item -> item >= 0).forEach(marked::add);
      require(
          Arrays.stream(answer.items()).allMatch(item -> item < 0 || marked.contains(item)),
          "A slate holds an item that is not among its visit's candidates. Give places in the"
              + " catalogue, as the candidates are, and not places among the candidates.");
    }
    return asked
        .around(
            new ListedRanker(
                answer.items(),
                answer.scores(),
                drawn == null ? 0 : drawn.loggedShare(slateSize),
                view.usedSource(),
                asked.shortlist().rerank() > 0))
        .among(new Shortlist(asked.shortlist().exclude(), 0));
  }

  /**
   * Has a reranker score each row's items, as many at a time as it has candidates. Returns the same
   * exploration on those scores, for each row.
   *
   * @param point points a view at the visitor of each row
   */
  public List<ExploringPolicy> askAbout(
      ExploringPolicy policy, int[][] items, ObjIntConsumer<VisitorView> point) {
    int size = parts.items().size();
    // The whole catalogue is offered where fitted-until needs it.
    int width = policy.knowledge() == null ? Math.min(size, policy.shortlist().rerank()) : size;
    int[][] wanted =
        width < size
            ? items
            : Stream.generate(() -> IntStream.range(0, size).toArray())
                .limit(items.length)
                .toArray(int[][]::new);
    float[][] scores =
        Arrays.stream(wanted).map(own -> new float[own.length]).toArray(float[][]::new);
    for (int from = 0;
        from < Arrays.stream(wanted).mapToInt(own -> own.length).max().orElse(0);
        from += width) {
      int start = from;
      ask(
          policy.base(),
          items.length,
          (view, row) -> {
            point.accept(view, row);
            view.offer(
                IntStream.range(start, start + width)
                    .map(at -> at < wanted[row].length ? wanted[row][at] : -1)
                    .toArray());
          });
      RankerAnswer.Form form = answers.get(0).form();
      gaveSlates |= form == RankerAnswer.Form.SLATE;
      if (form != RankerAnswer.Form.CANDIDATES) {
        return IntStream.range(0, items.length).mapToObj(row -> answer(row, policy)).toList();
      }
      for (int row = 0; row < items.length; row++) {
        if (from < scores[row].length) {
          System.arraycopy(
              answers.get(row).scores(),
              0,
              scores[row],
              from,
              Math.min(width, scores[row].length - from));
        }
      }
    }
    return IntStream.range(0, items.length)
        .mapToObj(row -> policy.around(new ListedRanker(wanted[row], scores[row], 0, false, false)))
        .toList();
  }

  /** Whether {@link #askAbout} got slates, which say nothing of the other items. */
  public boolean gaveSlates() {
    return gaveSlates;
  }

  private record Given(String name, float[] given, boolean readLoggedScores) implements Policy {
    @Override
    public void score(Visitor visitor, float[] scores) {
      // A policy that read the logged scores may keep their premium, and this is how that is seen.
      if (readLoggedScores) {
        visitor.loggedScores(scores);
      }
      System.arraycopy(given, 0, scores, 0, given.length);
    }
  }
}

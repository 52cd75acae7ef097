package accordion.simulate.requests;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.Progress;
import accordion.core.Figures;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.TableSource;
import accordion.log.cell.ColumnNames;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.requests.Rescore;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.Shortlist;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Readies {@link Rescore} policies. It reads their tables once for all that are prepared together,
 * and keeps the latest.
 */
public final class RequestLoader {
  // More would cost memory and hardly narrow an interval.
  private static final int MOST_CANDIDATES = 6_000_000;
  private static final String USUAL_SCORE = "score";

  private final Parts parts;
  private final int capacity;
  private @Nullable Origin origin;
  private @Nullable RequestPool pool;

  /** What all arms must share. */
  private record Origin(
      @Nullable TableSource candidates, TableSource log, String production, long from) {}

  public RequestLoader(Parts parts) {
    this(parts, MOST_CANDIDATES);
  }

  RequestLoader(Parts parts, int capacity) {
    this.parts = parts;
    this.capacity = capacity;
  }

  /** Each policy is {@link Rescore}, as at least one must be, or else the logged recommender. */
  public synchronized List<ExploringPolicy> prepare(List<Policy> policies, Progress progress) {
    List<ExploringPolicy> all = policies.stream().map(ExploringPolicy::of).toList();
    all.forEach(this::check);
    List<Rescore> rankers =
        all.stream()
            .map(ExploringPolicy::base)
            .filter(Rescore.class::isInstance)
            .map(Rescore.class::cast)
            .toList();
    long from =
        all.stream()
            .flatMap(policy -> Stream.ofNullable(policy.fittedUntil()))
            .mapToLong(Instant::toEpochMilli)
            .max()
            .orElse(Long.MIN_VALUE);
    LogOptions options = new Simulator(parts).logOptions();
    List<Origin> origins =
        rankers.stream().map(ranker -> origin(ranker, options, from)).distinct().toList();
    require(
        origins.size() == 1,
        "All arms must play the same requests. Give every rescore the same file, log and"
            + " production.");
    Origin wanted = origins.get(0);
    List<String> columns =
        Stream.concat(
                Stream.of(wanted.production),
                rankers.stream().flatMap(ranker -> ranker.by().columns().stream()).sorted())
            .distinct()
            .toList();
    if (pool == null
        || !wanted.equals(origin)
        || !pool.requests.candidates().columns().containsAll(columns)) {
      pool = new RequestPool(read(wanted, options, columns, progress), parts);
      origin = wanted;
    }
    List<ExploringPolicy> prepared = new ArrayList<>();
    for (ExploringPolicy policy : all) {
      progress.update("Learning what the scores say", prepared.size(), all.size());
      prepared.add(
          policy.around(arm(requireNonNull(pool), policy)).tested(null, null).among(Shortlist.ALL));
    }
    return prepared;
  }

  private void check(ExploringPolicy policy) {
    policy.checkSources(parts.sources());
    require(
        Rescore.is(policy)
            || (Policies.isLogged(policy)
                && policy.inverseTemperature() == 1
                && policy.epsilon() == 0
                && policy.shortlist().isAll()),
        "rescore plays logged requests, so the other arms must be rescore too, or logged with no"
            + " settings. Compare %s in a run of its own.",
        policy.name());
    require(
        policy.shortlist().exclude() == Shortlist.Exclude.NONE,
        "rescore takes no exclude. Leave those candidates' scores empty, and they are ranked"
            + " last.");
  }

  private static Origin origin(Rescore ranker, LogOptions options, long from) {
    require(
        ranker.log() != null,
        "rescore needs the shown rows of its requests. Give them as --log, or as its setting"
            + " log=FILE.");
    return new Origin(
        ranker.candidates(),
        requireNonNull(ranker.log()),
        Objects.requireNonNullElse(
            ranker.production(), Objects.requireNonNullElse(options.score(), USUAL_SCORE)),
        from);
  }

  private Requests read(Origin from, LogOptions options, List<String> columns, Progress progress) {
    TableSource table = from.candidates;
    Log log =
        Log.read(
            from.log,
            options.withContext(List.of()).withRequests(table == null ? columns : List.of()),
            progress);
    require(
        table == null || log.impressions().serving().request().length > 0,
        "%s has no column for the request, so no candidates can be joined to it. Call it request,"
            + " or name it with --request in training.",
        from.log);
    CandidateSample sample =
        new CandidateSample(
            new RequestIndex(log.impressions()), columns.size(), capacity, from.from);
    if (table == null) {
      sample.addShownRows();
    } else {
      CandidateReader.read(table, log.options(), columns, sample, progress);
    }
    require(
        !sample.covered.isEmpty(),
        "None of the %s candidates has a request of %s. Check that both tables write the requests'"
            + " ids alike.",
        Figures.of(sample.rows),
        from.log);
    require(
        sample.size > 0,
        "No request with candidates is left. Check fitted-until, and that no one user has millions"
            + " of candidates.");
    for (int column = 0; column < columns.size(); column++) {
      require(
          Arrays.stream(sample.scores[column], 0, sample.size)
              .anyMatch(score -> !Double.isNaN(score)),
          "The column %s has no scores for the requests of %s.",
          ColumnNames.quote(columns.get(column)),
          from.log);
    }
    return new RequestJoin(sample, parts).join(parts, columns);
  }

  private static RequestArm arm(RequestPool pool, ExploringPolicy policy) {
    Requests requests = pool.requests;
    if (!(policy.base() instanceof Rescore ranker)) {
      return new RequestArm(pool, CandidateOrder.asShown(requests), List.of());
    }
    List<String> columns = ranker.by().columns();
    double temperature = policy.isGreedy() ? ranker.temperature() : 1 / policy.inverseTemperature();
    return new RequestArm(
        pool,
        new CandidateOrder(
            requests,
            ranker.by(),
            columns.stream().map(requests.candidates()::of).toArray(double[][]::new),
            Math.min(Double.MAX_VALUE, temperature),
            policy.epsilon(),
            policy.shortlist().rerank()),
        columns.stream()
            .filter(column -> !column.equals(requests.candidates().columns().get(0)))
            .toList());
  }
}

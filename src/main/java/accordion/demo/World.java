package accordion.demo;

import accordion.Progress;
import accordion.core.Seeds;
import accordion.experiment.Means;
import accordion.log.visits.Rows;
import accordion.log.write.RowWriter;
import accordion.log.write.TableWriter;
import accordion.model.response.LogisticNormal;
import accordion.model.state.Days;
import accordion.policy.Catalog;
import accordion.policy.Feedback;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.SlateSampler;
import accordion.simulate.SimulateOptions;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.random.RandomGenerator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;
import org.hipparchus.random.RandomDataGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A made-up recommender system whose true future can be played under any policy. It shares no code
 * with the visit model or the engine, so it can check them.
 *
 * <p>A user's rate is rhythm(t) * (their own base + habit + boost), in real time. Each user has a
 * favourite genre, busy users like more, and the logged recommender shows more of what a user
 * liked.
 */
public final class World {
  /**
   * What kind of world it is.
   *
   * @param activityShape of the gamma spread of base rates; 0 makes all users alike
   * @param habit the visits that a visit brings on
   * @param boost the visits that a positive brings on
   * @param rhythm the size of the daily cycle, from 0 to 1
   * @param liking the log-odds of a positive on an average item outside the favourite genre
   * @param qualitySpread of the items' log-odds
   */
  public record Settings(
      int users,
      int items,
      int slate,
      double days,
      double activityShape,
      double habit,
      double boost,
      double rhythm,
      double liking,
      double qualitySpread) {
    /** Positives bring people back. */
    public static Settings responsive(int users) {
      return new Settings(users, 100, 6, 56, 2, 0.15, 0.3, 0.7, -2.4, 0.6);
    }

    /** They do not, though busy users like more and visits come in bursts. */
    public static Settings placebo(int users) {
      return new Settings(users, 100, 6, 56, 2, 0.4, 0, 0.7, -2.4, 0.6);
    }

    /** A Hawkes process and nothing else. */
    public static Settings plain(int users) {
      return new Settings(users, 100, 6, 56, 0, 0, 0.4, 0, -2.4, 0.6);
    }
  }

  /** Midnight on a Monday. */
  public static final Instant START = Instant.parse("2025-03-03T00:00:00Z");

  private static final int GENRES = 5;
  private static final double BASE = 0.2;
  private static final double HABIT_DECAY = 3;
  private static final double BOOST_DECAY = 0.7;
  private static final double FAVOURITE = 1;

  private final Settings settings;
  private final long seed;
  private final double[] quality;
  private final double[] fame;
  private final List<String> items;
  private final List<User> population = new ArrayList<>();
  private final Rows history = new Rows();

  public World(Settings settings, long seed) {
    this.settings = settings;
    this.seed = seed;
    RandomDataGenerator random = new RandomDataGenerator(Seeds.derive(seed, "world"));
    quality =
        DoubleStream.generate(() -> random.nextNormal(0, settings.qualitySpread))
            .limit(settings.items)
            .toArray();
    fame =
        DoubleStream.generate(() -> Math.exp(random.nextNormal(0, 0.7)))
            .limit(settings.items)
            .toArray();
    items = IntStream.range(0, settings.items).mapToObj(item -> "item-" + (item + 1)).toList();
    for (int user = 0; user < settings.users; user++) {
      double shape = settings.activityShape;
      population.add(
          new User(
              user, shape == 0 ? 1 : random.nextGamma(shape, 1 / shape), random.nextInt(GENRES)));
    }
    new Run(population, Policies.logged(), Seeds.stream(seed, "log"), history)
        .play(new double[] {settings.days}, 0);
  }

  private static String id(int user) {
    return "user-" + (user + 1);
  }

  /** When the log ends. */
  public Instant end() {
    return START.plusMillis(Days.millis(settings.days));
  }

  public void writeLog(Path file) {
    write(history, file);
  }

  /** Writes the log, and after it what the same recommender brings in the next days. */
  public void writeLog(Path file, double moreDays) {
    Rows more = new Rows();
    new Run(
            population.stream().map(User::copy).toList(),
            Policies.logged(),
            Seeds.stream(seed, "more"),
            more)
        .play(new double[] {moreDays}, settings.days);
    write(history, file, more);
  }

  private void write(Rows rows, Path file, Rows... more) {
    try (RowWriter writer = RowWriter.open(file, World::id, items, List.of("logged"))) {
      Stream.concat(Stream.of(rows), Arrays.stream(more)).forEach(writer::write);
      writer.commit();
    }
  }

  /** Writes the scores of a recommender that leans toward better items. */
  public void writeBetterScores(Path file) {
    try (TableWriter out =
        TableWriter.open(
            file,
            new TableWriter.Field("item", TableWriter.Type.TEXT),
            new TableWriter.Field("score", TableWriter.Type.DOUBLE))) {
      IntStream.range(0, items.size())
          .forEach(item -> out.row(items.get(item), fame[item] * Math.exp(quality[item])));
      out.commit();
    }
  }

  /** The true means over the days after the log, for its {@code mostActive} busiest users. */
  public Means truth(Policy policy, double days, int mostActive, int replicates) {
    List<Means> runs = futures(policy, days, mostActive, replicates);
    ToDoubleFunction<ToDoubleFunction<Means>> mean =
        metric -> runs.stream().mapToDouble(metric).average().orElseThrow();
    return new Means(
        mean.applyAsDouble(Means::visits),
        mean.applyAsDouble(Means::impressions),
        mean.applyAsDouble(Means::positives));
  }

  /** The same for each replicate. */
  public List<Means> futures(Policy policy, double days, int mostActive, int replicates) {
    List<User> chosen =
        population.stream()
            .filter(r -> r.visits > 0)
            .sorted(Comparator.comparingInt(r -> -r.visits))
            .limit(mostActive)
            .toList();
    double[] ends = SimulateOptions.days(days).stageEnds(policy.learns());
    List<Means> futures = new ArrayList<>();
    double users = chosen.size();
    for (int replicate = 0; replicate < replicates; replicate++) {
      Run run =
          new Run(
              chosen.stream().map(User::copy).toList(),
              policy,
              Seeds.stream(seed, replicate),
              null);
      run.play(ends, settings.days);
      futures.add(
          new Means(
              run.visits / users,
              Arrays.stream(run.shown).sum() / users,
              Arrays.stream(run.liked).sum() / users));
    }
    return futures;
  }

  private static final class User {
    final int number;
    final double activity;
    final int favourite;
    int[] likedByGenre = new int[GENRES];
    double habit;
    double boost;
    int visits;

    User(int number, double activity, int favourite) {
      this.number = number;
      this.activity = activity;
      this.favourite = favourite;
    }

    User copy() {
      User copy = new User(number, activity, favourite);
      copy.likedByGenre = likedByGenre.clone();
      copy.habit = habit;
      copy.boost = boost;
      copy.visits = visits;
      return copy;
    }
  }

  /** One future. It is also what its policy sees: the present visitor, and the feedback so far. */
  private final class Run implements Visitor, Feedback {
    final int[] shown = new int[items.size()];
    final int[] liked = new int[items.size()];
    int visits;

    private final List<User> people;
    private final List<List<Integer>> likes = new ArrayList<>();
    private final UniformRandomProvider random;
    private final @Nullable Rows rows;
    private final SlateSampler slate = new SlateSampler(items.size());
    private ExploringPolicy policy;
    private int index;
    private double day;

    Run(List<User> people, Policy policy, UniformRandomProvider random, @Nullable Rows rows) {
      this.people = people;
      this.random = random;
      this.rows = rows;
      people.forEach(person -> likes.add(new ArrayList<>()));
      List<String> ids = people.stream().map(person -> id(person.number)).toList();
      this.policy =
          ExploringPolicy.of(policy)
              .prepare(new Catalog(items, ids, shown, liked, Progress.SILENT));
    }

    void play(double[] stageEnds, double start) {
      for (int stage = 0; stage < stageEnds.length; stage++) {
        policy = stage == 0 ? policy : policy.retrain(this);
        for (index = 0; index < people.size(); index++) {
          day = start + (stage == 0 ? 0 : stageEnds[stage - 1]);
          live(people.get(index), start + stageEnds[stage]);
        }
      }
    }

    private void live(User person, double until) {
      while (day < until) {
        double ceiling =
            (1 + settings.rhythm) * (BASE * person.activity + person.habit + person.boost);
        double step = Math.min(until - day, -Math.log(1 - random.nextDouble()) / ceiling);
        day = step == until - day ? until : day + step;
        person.habit *= Math.exp(-HABIT_DECAY * step);
        person.boost *= Math.exp(-BOOST_DECAY * step);
        // The peak is at eight in the evening.
        double rhythm = 1 + settings.rhythm * Math.cos(2 * Math.PI * (day - 20.0 / 24));
        if (day < until
            && random.nextDouble() * ceiling
                < rhythm * (BASE * person.activity + person.habit + person.boost)) {
          visit(person);
        }
      }
    }

    private void visit(User person) {
      slate.fill(policy, this);
      for (int position = 0; position < settings.slate && !slate.isOver(); position++) {
        int item = slate.draw(random);
        boolean positive = random.nextDouble() < chance(person, item);
        if (rows != null) {
          log(rows, person, position, item, positive);
        }
        slate.take(item);
        shown[item]++;
        if (positive) {
          liked[item]++;
          likes.get(index).add(item);
          person.likedByGenre[item % GENRES]++;
          person.boost += settings.boost * BOOST_DECAY;
        }
      }
      person.habit += settings.habit * HABIT_DECAY;
      person.visits++;
      visits++;
    }

    private double chance(User person, int item) {
      double taste = item % GENRES == person.favourite ? FAVOURITE : 0;
      return LogisticNormal.sigmoid(
          settings.liking + quality[item] + taste + 0.3 * Math.log(person.activity));
    }

    private void log(Rows into, User person, int position, int item, boolean positive) {
      into.reserve(1);
      int row = into.size++;
      into.time[row] = START.toEpochMilli() + (long) (day * Days.MILLIS);
      into.user[row] = person.number;
      into.visit[row] = (long) person.visits * settings.users + person.number;
      into.position[row] = position + 1;
      into.item[row] = item;
      into.reward[row] = positive;
      into.propensity[row] = (float) slate.probability(item);
    }

    @Override
    public String user() {
      return id(people.get(index).number);
    }

    @Override
    public int index() {
      return index;
    }

    @Override
    public double day() {
      return day - settings.days;
    }

    @Override
    public int[] liked() {
      return liked(index);
    }

    @Override
    public int[] liked(int user) {
      return likes.get(user).stream().mapToInt(Integer::intValue).toArray();
    }

    @Override
    public void loggedScores(float[] scores) {
      int[] byGenre = people.get(index).likedByGenre;
      double total = 2 + Arrays.stream(byGenre).sum();
      for (int item = 0; item < items.size(); item++) {
        scores[item] = (float) (fame[item] * (1 + 2 * byGenre[item % GENRES] / total));
      }
    }

    @Override
    public void predictedRewards(float[] probabilities) {
      for (int item = 0; item < items.size(); item++) {
        probabilities[item] = (float) chance(people.get(index), item);
      }
    }

    @Override
    public RandomGenerator random() {
      return random::nextLong;
    }

    @Override
    public int users() {
      return people.size();
    }

    @Override
    public long impressions(int item) {
      return shown[item];
    }

    @Override
    public long positives(int item) {
      return liked[item];
    }
  }
}

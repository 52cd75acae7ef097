package accordion.features;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.core.Seeds;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.visits.ContextColumn;
import accordion.log.visits.Impressions;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LeaksTest extends FeatureFiles {
  private static final int ITEMS = 300;
  private static final int USERS = 400;
  private static final int SLATE = 5;

  private final Random random = new Random(1);
  private final double[] quality = random.doubles(ITEMS, -3, 1).toArray();
  private final double[] eagerness = random.doubles(USERS, -1, 1).toArray();

  private record Shown(
      int user, int item, int slate, int position, double chance, boolean clicked) {}

  private List<Shown> rows(int slates) {
    List<Shown> rows = new ArrayList<>();
    for (int slate = 0; slate < slates; slate++) {
      int user = random.nextInt(USERS);
      for (int position = 0; position < SLATE; position++) {
        int item = (int) (ITEMS * Math.pow(random.nextDouble(), 2));
        double chance = 1 / (1 + Math.exp(-quality[item] - eagerness[user] + 0.5 * position - 1));
        rows.add(new Shown(user, item, slate, position, chance, random.nextDouble() < chance));
      }
    }
    return rows;
  }

  private Impressions log(List<Shown> rows, Function<Shown, Object> extra, LogOptions options) {
    String text =
        lines(
            rows.size(),
            i -> {
              Shown row = rows.get(i);
              return (1_700_000_000 + 3600 * row.slate)
                  + ",u"
                  + row.user
                  + ",i"
                  + row.item
                  + ","
                  + row.position
                  + ","
                  + row.clicked
                  + ","
                  + extra.apply(row);
            });
    return Log.read(save("log.csv", "time,user,item,position,reward,x\n" + text), options)
        .impressions();
  }

  private String contextLeaks(List<Shown> rows, Function<Shown, Object> context) {
    return String.join(
        "\n", Leaks.inContext(log(rows, context, LogOptions.defaults().withContext(List.of("x")))));
  }

  @Test
  void contextThatFollowsTheResponseIsNamed() {
    List<Shown> rows = rows(1500);
    assertThat(contextLeaks(rows, row -> row.clicked && random.nextInt(20) == 0 ? 9.99 : 0))
        .contains("'x'", "empty or zero");
    assertThat(contextLeaks(rows, row -> row.clicked ? "player" : "feed"))
        .contains("all but predicts");
    assertThat(contextLeaks(rows, row -> Math.exp(random.nextGaussian() + (row.clicked ? 2.4 : 0))))
        .contains("'x'");
    assertThat(contextLeaks(rows, row -> 10 + 2 * eagerness[row.user] + (row.clicked ? 1 : 0)))
        .contains("'x'");
    Impressions both =
        log(
            rows,
            row -> 1,
            LogOptions.defaults().withContext(List.of("x")).withOutcomes(List.of("X")));
    assertThat(Leaks.inContext(both)).singleElement().asString().contains("also an outcome");
  }

  @Test
  void aLeakThatShowsOnlyWithinSlatesIsNamed() {
    List<Shown> rows =
        rows(3000).stream()
            .map(
                row ->
                    new Shown(
                        row.user,
                        row.item,
                        row.slate,
                        row.position,
                        0,
                        row.position == row.slate % SLATE && row.slate % 3 == 0))
            .toList();
    // The slot where the user stopped, which two times in three is not clicked.
    assertThat(contextLeaks(rows, row -> row.position == row.slate % SLATE ? "last" : "passed"))
        .contains("within a slate");
  }

  @Test
  void aWeakSignIsEnoughUnderTheNameOfAResponse() {
    List<Shown> rows = rows(500);
    int[] likes =
        rows.stream().mapToInt(row -> random.nextInt(row.clicked ? 5 : 20) == 0 ? 1 : 0).toArray();
    Impressions log = log(rows, row -> "", LogOptions.defaults());
    List<ContextColumn> context =
        Stream.of("is_like", "liked_last_week")
            .map(name -> new ContextColumn(name, List.of("0", "1"), inLogOrder(rows, likes)))
            .toList();
    assertThat(Leaks.inContext(log.withColumns(List.of(), context)))
        .singleElement()
        .asString()
        .contains("'is_like'", "name of a response");
  }

  private static int[] inLogOrder(List<Shown> rows, int[] values) {
    return IntStream.range(0, rows.size())
        .boxed()
        .sorted(Comparator.comparing(i -> "u" + rows.get(i).user))
        .mapToInt(i -> values[i])
        .toArray();
  }

  @Test
  void honestContextIsNotNamedHoweverStrong() {
    List<Shown> rows = rows(1500);
    assertThat(contextLeaks(rows, Shown::chance)).isEmpty();
    assertThat(contextLeaks(rows, Shown::position)).isEmpty();
    assertThat(contextLeaks(rows, row -> "session" + row.slate)).isEmpty();
    List<Shown> searches =
        rows.stream()
            .map(
                row ->
                    new Shown(
                        row.user,
                        row.item,
                        row.slate,
                        row.position,
                        0,
                        row.clicked && row.slate % 10 == 0))
            .toList();
    assertThat(contextLeaks(searches, row -> row.slate % 10 == 0 ? "search" : "")).isEmpty();
  }

  private static double[] sums(
      List<Shown> rows, ToIntFunction<Shown> id, ToDoubleFunction<Shown> value) {
    double[] sums = new double[Math.max(ITEMS, USERS)];
    rows.forEach(row -> sums[id.applyAsInt(row)] += value.applyAsDouble(row));
    return sums;
  }

  private List<String> tableLeaks(
      Impressions log, FeatureTable.Kind kind, IntFunction<Object> cell) {
    boolean items = kind == FeatureTable.Kind.ITEM;
    String text =
        lines(items ? ITEMS : USERS, id -> (items ? "i" : "u") + id + "," + cell.apply(id));
    return Leaks.inTable(FeatureTable.read(save("table.csv", kind + ",f\n" + text), kind), log);
  }

  @Test
  void countsAndRatesOfTheLogItselfAreNamedAndTrueRatesAreNot() {
    for (int slates : new int[] {600, 6000}) {
      List<Shown> rows = rows(slates);
      Impressions log = log(rows, row -> "", LogOptions.defaults());
      for (FeatureTable.Kind kind : FeatureTable.Kind.values()) {
        ToIntFunction<Shown> id = kind == FeatureTable.Kind.ITEM ? Shown::item : Shown::user;
        double[] shown = sums(rows, id, row -> 1);
        double[] clicks = sums(rows, id, row -> row.clicked ? 1 : 0);
        double[] expected = sums(rows, id, Shown::chance);
        assertThat(tableLeaks(log, kind, i -> Math.log1p(clicks[i])))
            .singleElement()
            .asString()
            .contains("'f'", kind + "'s count of positives");
        assertThat(tableLeaks(log, kind, i -> (clicks[i] + 0.3) / (shown[i] + 1)))
            .singleElement()
            .asString()
            .contains("rate of positives");
        assertThat(tableLeaks(log, kind, i -> expected[i] / shown[i])).isEmpty();
        assertThat(tableLeaks(log, kind, i -> expected[i])).isEmpty();
        assertThat(tableLeaks(log, kind, i -> shown[i])).isEmpty();
      }
    }
  }

  @Test
  void aRateOverALongerPeriodIsNamedAndOneOverAnEarlierPeriodIsNot() {
    List<Shown> rows = rows(4000);
    Impressions log = log(rows.subList(0, 16_000), row -> "", LogOptions.defaults());
    Function<List<Shown>, List<String>> leaks =
        period -> {
          double[] shown = sums(period, Shown::item, row -> 1);
          double[] clicks = sums(period, Shown::item, row -> row.clicked ? 1 : 0);
          return tableLeaks(log, FeatureTable.Kind.ITEM, i -> clicks[i] / shown[i]);
        };
    assertThat(leaks.apply(rows)).hasSize(1);
    assertThat(leaks.apply(rows(20_000))).isEmpty();
  }

  @Test
  void theMeanOfAnOutcomeIsNamed() {
    List<Shown> rows = rows(2000);
    ToDoubleFunction<Shown> seconds =
        row -> Math.floorMod(Seeds.stream(row.slate, "s" + row.position).nextInt(), 60);
    Impressions log =
        log(rows, seconds::applyAsDouble, LogOptions.defaults().withOutcomes(List.of("x")));
    double[] shown = sums(rows, Shown::item, row -> 1);
    double[] total = sums(rows, Shown::item, seconds);
    assertThat(tableLeaks(log, FeatureTable.Kind.ITEM, i -> total[i] / shown[i]))
        .singleElement()
        .asString()
        .contains("mean 'x'");
  }

  @Test
  void oneClickInEverySlateMakesNoColumnALeak() {
    List<Shown> rows =
        rows(2000).stream()
            .map(
                row -> new Shown(row.user, row.item, row.slate, row.position, 0, row.position == 0))
            .toList();
    assertThat(
            tableLeaks(
                log(rows, row -> "", LogOptions.defaults()),
                FeatureTable.Kind.USER,
                i -> eagerness[i]))
        .isEmpty();
  }

  @Test
  void aSmallPageOfNothingButClicksIsNoLeak() {
    List<Shown> rows = rows(6000);
    assertThat(
            contextLeaks(
                rows,
                row -> row.clicked && row.slate % 70 == 0 ? "opened" : "page " + row.slate % 3))
        .isEmpty();
    assertThat(rows.stream().filter(row -> row.clicked && row.slate % 70 == 0))
        .hasSizeGreaterThan(100);
    assertThat(
            contextLeaks(
                rows,
                row -> row.clicked && row.slate % 10 == 0 ? "opened" : "page " + row.slate % 3))
        .contains("at some of its values");
  }
}

package accordion.train.update;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.TableSource;
import accordion.model.Provenance;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.model.response.latent.ItemTerm;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import accordion.train.UpdateResult;
import accordion.train.Updater;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Three weeks of a known world. In the third come new users, a good new item and a poor one. */
class UpdaterTest {
  private static final long START = 1_704_067_200L;
  private static final Instant CUT = Instant.ofEpochSecond(START + 14 * 86_400);
  private static final int USERS = 300;
  private static final int NEWCOMERS = 30;
  private static final int ITEMS = 20;

  @TempDir static Path folder;
  private static Log log;
  private static Simulator old;
  private static UpdateResult result;

  private static double rate(int item) {
    return item == ITEMS ? 0.6 : item > ITEMS ? 0.05 : 0.1 + 0.01 * item;
  }

  /** Everyone visits once a day, and {@code pace} times as often in the third week. */
  private static Log write(double pace) throws IOException {
    Random random = new Random(1);
    StringBuilder text = new StringBuilder("time,user,item,reward,seconds\n");
    for (int user = 0; user < USERS + NEWCOMERS; user++) {
      for (double age = (user < USERS ? 0 : 14) + random.nextExponential();
          age < 14 + 7 * pace;
          age += random.nextExponential()) {
        double day = age < 14 ? age : 14 + (age - 14) / pace;
        for (int item :
            random.ints(0, day < 14 ? ITEMS : ITEMS + 2).distinct().limit(3).toArray()) {
          text.append(
              "%d,u%d,i%d,%d,%d\n"
                  .formatted(
                      START + Math.round(day * 86_400),
                      user,
                      item,
                      random.nextDouble() < rate(item) ? 1 : 0,
                      (item == ITEMS ? 2 : 1) * (5 + item + random.nextInt(20))));
        }
      }
    }
    return Log.read(
        Files.writeString(folder.resolve("log.csv"), text),
        LogOptions.defaults().withOutcomes(List.of("seconds")).withVisitGap(Duration.ofSeconds(1)));
  }

  @BeforeAll
  static void update() throws IOException {
    log = write(1);
    old = Trainer.fit(log.until(CUT), TrainOptions.defaults().withHidden(4).withEpochs(1));
    result = Updater.of(old).update(log);
  }

  private static Simulator reloaded(Simulator simulator) {
    simulator.save(folder.resolve("saved.model"));
    return Simulator.load(folder.resolve("saved.model"));
  }

  @Test
  void itCountsWhatIsNewAndItsForecastHolds() {
    assertThat(List.of(result.newUsers(), result.newItems())).containsExactly(NEWCOMERS, 2);
    Provenance made = reloaded(result.simulator()).provenance();
    assertThat(made.rows()).isEqualTo(log.summary().rows());
    assertThat(made.end().toEpochMilli()).isCloseTo(log.impressions().end(), within(1L));
    assertThat(result.forecast().statistics().get("visits").simulated().estimate())
        .isCloseTo(7, within(0.4));
    assertThat(result.simulator().selfCheck().orElseThrow().passed()).isTrue();
    assertThat(result.retrain()).isEmpty();
  }

  @Test
  void newItemsAndUsersAreSimulatedAsTheyWereLogged() throws IOException {
    Path out = folder.resolve("out.csv");
    Simulation.write(
        reloaded(result.simulator()), Policies.logged(), SimulateOptions.days(14), out);
    List<String[]> rows =
        Files.readAllLines(out).stream().skip(1).map(line -> line.split(",")).toList();
    for (int item : List.of(0, ITEMS, ITEMS + 1)) {
      List<String[]> own = rows.stream().filter(row -> row[4].equals("i" + item)).toList();
      assertThat((double) own.size() / rows.size())
          .isCloseTo(1.0 / (ITEMS + 2), withinPercentage(20));
      // The new items' rates lie far outside the others', so some shrinkage remains.
      assertThat(own.stream().mapToInt(row -> Integer.parseInt(row[5])).average().orElseThrow())
          .isCloseTo(rate(item), within(0.07));
      assertThat(
              own.stream().mapToDouble(row -> Double.parseDouble(row[8])).average().orElseThrow())
          .isCloseTo((item == ITEMS ? 2 : 1) * (14.5 + item), withinPercentage(8));
    }
    assertThat(
            rows.stream().filter(row -> Integer.parseInt(row[1].substring(1)) >= USERS).count()
                / (3.0 * 14 * NEWCOMERS))
        .isCloseTo(1, within(0.2));
  }

  @Test
  void earlierRowsAndThreadsChangeNothing() throws IOException {
    result.simulator().save(folder.resolve("a.model"));
    Updater.of(old)
        .withThreads(1)
        .update(log.from(CUT))
        .simulator()
        .save(folder.resolve("b.model"));
    assertThat(folder.resolve("a.model")).hasSameBinaryContentAs(folder.resolve("b.model"));
  }

  @Test
  void twoUpdatesGiveWhatOneDoes() {
    Simulator half =
        reloaded(Updater.of(old).update(log.until(CUT.plus(Duration.ofHours(80)))).simulator());
    Parts twice = Updater.of(half).update(log).simulator().parts();
    Parts once = result.simulator().parts();
    assertThat(twice.coverage().shown()).isEqualTo(once.coverage().shown());
    assertThat(twice.coverage().recent().count(0)).isEqualTo(once.coverage().recent().count(0));
    assertThat(twice.response().find(ItemTerm.class).orElseThrow().bias())
        .containsExactly(once.response().find(ItemTerm.class).orElseThrow().bias(), within(0.1f));
  }

  @Test
  void aChangeInHowPeopleBehaveIsFollowedAndNamed() throws IOException {
    UpdateResult busier = Updater.of(old).update(write(1.6));
    assertThat(busier.forecast().statistics().get("visits").passed()).isFalse();
    assertThat(busier.simulator().selfCheck().orElseThrow().statistics().get("visits").passed())
        .isTrue();
    assertThat(busier.retrain())
        .singleElement()
        .asString()
        .contains("did not behave as forecast", "visits");
  }

  @Test
  void whatCannotBeUpdatedIsRefusedByItsCause() {
    assertThatThrownBy(() -> Updater.of(old).update(log.until(CUT)))
        .hasMessageContaining("no row from");
    assertThatThrownBy(() -> Updater.of(old).update(log.from(CUT.plus(Duration.ofDays(3)))))
        .hasMessageContaining("Add the rows between");
    assertThatThrownBy(() -> Updater.of(old.withoutUsers()).update(log))
        .hasMessageContaining("without its users");
    assertThatThrownBy(
            () ->
                Updater.of(
                        Simulator.load(
                            Path.of("src/test/resources/accordion/model/version-2.model")))
                    .update(log))
        .hasMessageContaining("format 2");
  }

  @Test
  void aStoredModelWithFeaturesTakesATableOfNewItems() throws IOException {
    Path items =
        Files.writeString(
            folder.resolve("items.csv"),
            IntStream.range(0, ITEMS)
                .mapToObj(item -> "i%d,%s,2023-01-01\n".formatted(item, rate(item)))
                .collect(Collectors.joining("", "item,quality,released\n", "")));
    Path users =
        Files.writeString(
            folder.resolve("users.csv"),
            IntStream.range(0, USERS + 1)
                .mapToObj(user -> "u%d,%s\n".formatted(user, user % 2 == 0 ? "north" : "south"))
                .collect(Collectors.joining("", "user,region\n", "")));
    Simulator described =
        Trainer.fit(
            log.from(CUT.minus(Duration.ofDays(4))).until(CUT),
            TrainOptions.defaults()
                .withHidden(4)
                .withEpochs(1)
                .withItemFeatures(items)
                .withUserFeatures(users));
    Files.writeString(items, "item,quality,released\ni20,0.6,2024-01-10\n");
    Parts parts =
        reloaded(
                Updater.of(described)
                    .withItemFeatures(TableSource.of(items))
                    .withUserFeatures(TableSource.of(users))
                    .update(log)
                    .simulator())
            .parts();
    assertThat(parts.releases().day(parts.items().indexOf("i20"))).isEqualTo(START / 86_400 + 9);
    assertThat(parts.releases().day(parts.items().indexOf("i21")))
        .isCloseTo(START / 86_400 + 14, within(0.2));
    IntFunction<String> region = parts.features().groups().by("region");
    assertThat(Stream.of("u1", "u300", "u301").map(id -> region.apply(parts.users().indexOf(id))))
        .containsExactly("south", "north", "unknown");
    assertThatThrownBy(() -> Updater.of(old).withItemFeatures(TableSource.of(items)).update(log))
        .hasMessageContaining("without --item-features");
  }
}

package accordion.log;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VisitsTest extends LogFiles {
  private static final LogOptions MINUTES = DEFAULTS.withTimeUnit(ChronoUnit.MINUTES);
  private static final String LOG =
      HEADER + "61,u,c,0\n0,u,a,1\n30,u,b,0\n5,v,a,1\n100,v,d,1\n200,w,a,0\n";

  private static Instant minute(int minute) {
    return Instant.ofEpochSecond(60L * minute);
  }

  @Test
  void onlyALongerSilenceStartsAVisit() {
    assertThat(visits(read(LOG, MINUTES)))
        .containsExactly("u: a+ b", "u: c", "v: a+", "v: d+", "w: a");
    assertThat(visits(read(LOG, MINUTES.withVisitGap(Duration.ofMinutes(31)))))
        .startsWith("u: a+ b c");
  }

  @Test
  void aVisitColumnOutranksSilenceAndBelongsToItsUser() {
    String text =
        "time,user,visit,position,item\n"
            + "0,u,x,2,b\n"
            + "0,u,x,1,a\n"
            + "1,u,y,1,d\n"
            + "500,u,x,1,c\n"
            + "0,v,x,1,e\n"
            + "900,u,,1,f\n"
            + "901,u,,1,g\n";
    Log log = read(text, MINUTES);
    assertThat(visits(log)).containsExactly("u: a+ b+ c+", "u: d+", "u: f+ g+", "v: e+");
    assertThat(visits(log.from(minute(1)))).containsExactly("u: d+", "u: c+", "u: f+ g+");
    assertThat(read(text, MINUTES.withColumn(Role.VISIT, LogOptions.NONE)).impressions().gap())
        .isEqualTo(1_800_000);
  }

  @Test
  void aCutInMemoryEqualsACutWhileReading() {
    Log whole = read(LOG, MINUTES);
    Log early = read(LOG, MINUTES.withUntil(minute(100)));
    assertThat(visits(early)).containsExactly("u: a+ b", "u: c", "v: a+");
    assertThat(early.impressions().items()).containsExactly("a", "b", "c");
    assertThat(early.impressions().end()).isEqualTo(minute(100).toEpochMilli());
    assertThat(early.summary().filteredRows()).isEqualTo(2);
    assertThat(whole.until(minute(100)).impressions())
        .usingRecursiveComparison()
        .isEqualTo(early.impressions());
    assertThat(whole.until(minute(100)).options()).isEqualTo(early.options());
    assertThat(whole.from(minute(30)).impressions())
        .usingRecursiveComparison()
        .isEqualTo(read(LOG, MINUTES.withFrom(minute(30))).impressions());
    assertThat(read(LOG, MINUTES.withUntil(minute(999))).impressions().end())
        .isEqualTo(minute(200).toEpochMilli() + 1);
    assertRefused(LOG, MINUTES.withFrom(minute(999)), "--from");
  }

  @Test
  void activityFiltersDropItemsAndThenUsers() {
    assertThat(visits(read(LOG, MINUTES.withMinImpressions(2))))
        .containsExactly("u: a+", "v: a+", "w: a");
    Log log = read(LOG, MINUTES.withMinPositives(1).withMinVisits(2));
    assertThat(visits(log)).containsExactly("v: a+", "v: d+");
    assertThat(log.summary().filteredRows()).isEqualTo(4);
    assertRefused(LOG, MINUTES.withMinVisits(3), "--min-visits");
    assertRefused(LOG, MINUTES.withMinPositives(3), "--min-positives");
  }

  @Test
  void rowOrderNeverMattersEvenWithTiesAndABot() {
    Random random = new Random(1);
    List<String> rows = new ArrayList<>();
    Map<String, TreeSet<Integer>> minutes = new HashMap<>();
    for (int row = 0; row < 30_000; row++) {
      String user = row % 2 == 0 ? "bot" : "u" + random.nextInt(700);
      int minute = 10 * random.nextInt(9000);
      minutes.computeIfAbsent(user, u -> new TreeSet<>()).add(minute);
      rows.add(
          minute
              + ","
              + user
              + ",i"
              + random.nextInt(9)
              + ","
              + random.nextInt(2)
              + ",s"
              + random.nextInt(3)
              + "\n");
    }
    long expected =
        minutes.values().stream()
            .mapToLong(own -> own.stream().filter(m -> own.subSet(m - 30, m).isEmpty()).count())
            .sum();
    String header = "time,user,item,reward,source\n";
    Log first = read(header + String.join("", rows), MINUTES);
    Collections.shuffle(rows, random);
    Log second = read(header + String.join("", rows), MINUTES);
    assertThat(first.summary().visits()).isEqualTo(expected);
    assertThat(visits(second)).isEqualTo(visits(first));
    assertThat(second.hash()).isEqualTo(first.hash());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "time,user,shown,clicked\n0,u,c|a|b,b\n99,u,a,\n",
        "time,user,items,clicks\n0,u,c a b,0 0 1\n99,u,a,0\n",
        "time,user,slate,clicked_items\n0,u,\"['c', 'a', 'b']\",['b']\n99,u,['a'],[]\n",
        "time;user;impressions;reward\n0;u;[c,a,b];[0,0,4.5]\n99;u;[a];[0]\n",
        "{\"time\": 0, \"user\": \"u\", \"shown\": [\"c\", \"a\", \"b\"], \"clicked\": [\"b\"]}\n"
            + "{\"time\": 99, \"user\": \"u\", \"shown\": [\"a\"]}",
        "{\"time\": 0, \"user\": \"u\", \"item\": [\"c\", \"a\", \"b\"], \"click\": [false, false,"
            + " true]}\n"
            + "{\"time\": 99, \"user\": \"u\", \"item\": [\"a\"], \"click\": [false]}"
      })
  void aRowMayHoldASlate(String text) {
    assertThat(visits(read(text, MINUTES))).containsExactly("u: c a b+", "u: a");
  }

  @Test
  void slatesKeepTheirDetails() throws SQLException {
    Path file =
        parquet(
            "slates.parquet",
            "SELECT 0 AS time, 1 AS user, [30, 10] AS shown, [10, 20] AS clicked, [0.5, 0.25] AS"
                + " propensity");
    Log log = Log.read(file, MINUTES);
    assertThat(visits(log)).containsExactly("1: 30 10+ 20+");
    assertThat(log.impressions().propensity()).startsWith(0.5, 0.25);
    assertThat(warnings(log)).contains("not shown");
    assertRefused("time,user,item\n0,u,\"[1, 2]\"\n", MINUTES, "--shown");
    assertRefused("time,user,shown,reward\n0,u,a|b,1\n", MINUTES, "--clicked");
  }
}

package accordion.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.log.cell.Cell;
import accordion.log.ingest.HashCounter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class ContentWiseTest extends LogFiles {
  private static final LogOptions FORMAT = DEFAULTS.withFormat(LogFormat.CONTENTWISE);

  // User 1 has two visits, of which the second has no recommendation; user 2 has one.
  private static final String INTERACTIONS =
      """
      utc_ts_milliseconds,user_id,item_id,series_id,episode_number,series_length,item_type,recommendation_id,interaction_type,vision_factor,explicit_rating
      1546900060000,1,501,11,1,1,0,7,0,0.9,-1
      1546900000000,1,501,11,1,1,0,7,1,-1,-1
      1546990000000,1,502,99,1,1,0,-1,0,0.5,-1
      1546950000000,2,503,10,1,1,0,7,3,-1,-1
      """;
  private static final String LINKED =
      "recommendation_id,row_position,recommendation_list_length,recommended_series_list\n"
          + "7,0,3,\"[  12   11\n"
          + " 10]\"\n"
          + "8,0,1,[5]\n";
  private static final String UNLINKED =
      "user_id,row_position,recommendation_list_length,recommended_series_list\n"
          + "1,0,1,[20]\n"
          + "3,0,1,[22]\n"
          + "1,0,1,[20]\n"
          + "2,1,1,[ 21]\n";

  private Path tables() throws IOException {
    save("csv/interactions.csv.gz", gzip(INTERACTIONS));
    save("csv/impressions-direct-link.csv.gz", gzip(LINKED));
    return save("csv/impressions-non-direct-link.csv.gz", gzip(UNLINKED)).getParent();
  }

  @Test
  void listsAreJoinedToInteractionsAndDealtToVisits() throws IOException {
    Log log = Log.read(tables(), FORMAT);
    List<String> visits = visits(log);
    assertThat(visits).hasSize(3);
    assertThat(visits.get(0)).isIn("1: 12 20 11+ 10", "1: 20 12 11+ 10");
    assertThat(visits.get(1)).isEqualTo("1: 20");
    assertThat(visits.get(2)).isIn("2: 12 21 11 10+", "2: 21 12 11 10+");
    assertThat(log.impressions().time())
        .containsOnly(1546900000000L, 1546990000000L, 1546950000000L);
    assertThat(warnings(log))
        .contains("1 row with no time", "line 3", "no recommendation", "no interaction");
  }

  @Test
  void parquetFoldersInAnotherOrderGiveTheSameLog() throws IOException, SQLException {
    Path csv = tables();
    parquet(
        "parquet/interactions/part.0.parquet",
        "FROM '" + csv.resolve("interactions.csv.gz") + "' ORDER BY user_id DESC");
    parquet(
        "parquet/impressions-direct-link/part.0.parquet",
        "SELECT [12, 11, 10] AS recommended_series_list, 7 AS recommendation_id");
    parquet(
        "parquet/impressions-non-direct-link/part.0.parquet",
        "FROM (VALUES (2, [21]), (1, [20])) t(user_id, recommended_series_list)");
    parquet(
        "parquet/impressions-non-direct-link/part.1.parquet",
        "SELECT 1 AS user_id, [20] AS recommended_series_list");
    save("parquet/metadata.json", "{}");
    assertThat(Log.read(folder.resolve("parquet"), FORMAT).hash())
        .isEqualTo(Log.read(csv, FORMAT).hash());
  }

  @Test
  void thePapersFiltersApply() throws IOException {
    assertThat(visits(Log.read(tables(), FORMAT.withMinImpressions(2).withMinPositives(1))))
        .containsExactly("1: 11+ 10", "2: 11 10+");
  }

  @Test
  void aMissingTableIsNamed() throws IOException {
    Path tables = tables();
    Files.delete(tables.resolve("interactions.csv.gz"));
    assertThatThrownBy(() -> Log.read(tables, FORMAT))
        .hasMessageContaining("no table interactions");
  }

  @Test
  void occurrencesCountLikeAMap() {
    HashCounter occurrences = new HashCounter();
    Map<Long, Integer> expected = new HashMap<>();
    new SplittableRandom(1)
        .longs(5000, 0, 1000)
        .map(Cell::mix)
        .forEach(
            hash ->
                assertThat(occurrences.count(hash))
                    .isEqualTo(expected.merge(hash, 1, Integer::sum) - 1));
  }
}

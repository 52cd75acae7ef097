package accordion.log;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.log.cell.Cell;
import accordion.log.cell.Numbers;
import accordion.log.table.Table;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Instant;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TableTest extends LogFiles {
  @Test
  void aSpreadsheetsTableIsDecodedLikeALog() {
    Path file =
        save(
            "scores.csv",
            "\ufeffScores, March;;\r\n\r\nItem ID;Score;When\r\n007;0,5;01/02/2024\r\nb;high;01/13/2024\r\n"
                .getBytes(UTF_16LE));
    Table table = Table.read(file);
    int score = table.column("score");
    assertThat(table.text(0, table.find(Role.ITEM))).isEqualTo("007");
    assertThat(table.number(0, score)).isEqualTo(0.5);
    assertThat(table.times(2)).startsWith(Instant.parse("2024-01-02T00:00:00Z").toEpochMilli());
    assertThat(table.isNumber(1, score)).isFalse();
    assertThatThrownBy(() -> table.number(1, score))
        .hasMessageContainingAll("line 5", "'Score'", "'high'");
    assertThatThrownBy(() -> table.column("user")).hasMessageContainingAll("'user'", "'Item ID'");
  }

  @Test
  void aTableMayHaveOneColumnOrLists() {
    Table single = Table.read(save("at.csv", "inverse temperature\n0.5\n1e-3\n"));
    assertThat(single.number(1, single.column("inverse-temperature"))).isEqualTo(0.001);
    Table lists =
        Table.read(save("events.jsonl", "{\"times\": [0.0, 1.5], \"types\": [\"a\", 2]}\n"));
    assertThat(lists.numbers(0, 0)).containsExactly(0, 1.5);
    assertThat(lists.list(0, 1)).containsExactly("a", "2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "1234.5",
        "1234,5",
        "1,234.5",
        "1.234,5",
        "1 234,5",
        "1'234.5",
        "+1.2345E3",
        "123450%"
      })
  void spellingsOfOneNumberAgree(String text) {
    assertThat(Numbers.of(Cell.of(text))).isEqualTo(1234.5);
  }

  @Test
  void theFastNumberReaderRoundsLikeTheJdk() {
    SplittableRandom random = new SplittableRandom(1);
    for (int trial = 0; trial < 5000; trial++) {
      String text =
          BigDecimal.valueOf(random.nextLong(1L << random.nextInt(1, 60)), random.nextInt(16))
              .toPlainString();
      assertThat(Numbers.of(Cell.of(text))).isEqualTo(Double.parseDouble(text));
    }
  }
}

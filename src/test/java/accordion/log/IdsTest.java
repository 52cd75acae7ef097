package accordion.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.features.FeatureTable;
import accordion.log.cell.Cell;
import accordion.log.cell.CellLists;
import accordion.log.cell.Ids;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Ids that are not what they seem. */
class IdsTest {
  @TempDir Path folder;

  private Path write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private List<String> warningsOn(LongFunction<Object> user) throws IOException {
    String rows =
        LongStream.range(0, 12)
            .mapToObj(
                i -> "%d,%s,i%d,%d\n".formatted(1_700_000_000 + i, user.apply(i), i % 5, i % 2))
            .collect(Collectors.joining());
    return Log.read(write("log.csv", "time,user,item,reward\n" + rows), LogOptions.defaults())
        .summary()
        .reading()
        .warnings();
  }

  @Test
  void idsThatPassedThroughAFloatAreNamedInEverySpelling() throws IOException {
    LongFunction<Long> id = i -> 1_500_000_000_000_000_123L + 7_654_321 * i;
    List<LongFunction<Object>> rounded =
        List.of(
            i -> (long) (double) id.apply(i),
            i -> (long) (double) id.apply(i) + ".0",
            i -> (double) id.apply(i),
            i -> id.apply(i) / 10_000 * 10_000,
            i -> (long) (float) (987_654_321 + 1001 * i));
    for (LongFunction<Object> user : rounded) {
      assertThat(warningsOn(user)).singleElement().asString().contains("rounded");
    }
    assertThat(warningsOn(id::apply)).isEmpty();
    assertThat(warningsOn(i -> 987_654_321 + 1001 * i)).isEmpty();
    assertThat(warningsOn(i -> i + "e12")).isEmpty();
  }

  @Test
  void letterCaseAndPlaceholdersAreNamed() throws IOException {
    assertThat(warningsOn(i -> (i % 2 == 0 ? "Ab" : "AB") + i / 2))
        .singleElement()
        .asString()
        .contains("'AB0' and 'Ab0'");
    assertThat(warningsOn(i -> i - 1))
        .singleElement()
        .asString()
        .contains("'-1'", "--ignore-users");
    assertThat(warningsOn(i -> i < 11 ? 0 : i)).singleElement().asString().contains("'0'");
    assertThat(warningsOn(i -> i)).isEmpty();
  }

  @Test
  void sevenIsSevenPointZeroInAnotherTable() throws IOException {
    Path shown = write("shown.csv", "time,user,item,request\n1700000000,1,7,5\n1700000000,1,8,5\n");
    Path clicks = write("clicks.csv", "time,user,item,request\n1700000009,1.0,7.0,5.0\n");
    Log log = Log.read(shown, LogOptions.defaults().withResponses(clicks));
    assertThat(log.summary().positives()).isEqualTo(1);
    assertThat(log.summary().reading().join().rule()).contains("by request");
    FeatureTable items =
        FeatureTable.read(
                write("items.csv", "item,genre\n10.0,a\n7.0,b\n8.0,a\n"), FeatureTable.Kind.ITEM)
            .spelledAs(log.impressions().items());
    assertThat(items.segment("genre").get(items.row("7"))).isEqualTo("b");
  }

  @Test
  void anExactMatchOutranksAnotherSpelling() {
    assertThat(
            Ids.places(List.of("7.0", "7", "8", "9.0", "007"), List.of("7", "8.0", "np.int64(9)")))
        .containsExactly(-1, 0, 1, 2, -1);
  }

  @Test
  void numPysNotationIsReadAndItsShortenedListsRefused() {
    assertThat(CellLists.of(Cell.of("[np.str_('a'), np.float64(0.5),\u00a0np.True_]")))
        .containsExactly("a", "0.5", "True");
    assertThat(CellLists.of(Cell.of("array([1, 2], dtype=int32)"))).containsExactly("1", "2");
    assertThatThrownBy(() -> CellLists.of(Cell.of("[1 2 3 ... 7 8 9]")))
        .hasMessageContaining("NumPy");
  }
}

package accordion.features;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.InputException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FeatureTableTest extends FeatureFiles {
  @Test
  void idsAreFoundByNameAndReleaseDatesAreNoFeature() {
    FeatureTable table =
        items(",price,Video ID,released\n0,2.5,b,2024-03-13\n1,4,a,\n2,4,a,\n3,1,,\n");
    assertThat(table.ids()).containsExactly("a", "b");
    assertThat(table.released())
        .containsExactly(Long.MIN_VALUE, Instant.parse("2024-03-13T00:00:00Z").toEpochMilli());
    assertThat(Encoding.fit(table).names()).containsExactly("price");
    assertThat(table.warnings()).singleElement().asString().contains("1 row with no id", "line 5");
  }

  @Test
  void withNoCommonNameTheFirstColumnHoldsTheIds() {
    FeatureTable table = items("code,size\nx,1\ny,2\n");
    assertThat(table.ids()).containsExactly("x", "y");
    assertThat(table.released()).containsOnly(Long.MIN_VALUE);
    assertThat(table.warnings()).singleElement().asString().contains("first column, 'code'");
    assertThat(items("id,product\n1,soap\n2,tea\n").ids()).containsExactly("1", "2");
  }

  @Test
  void aYearOfReleaseIsItsFirstDay() {
    assertThat(items("item,released\na,1995\n").released())
        .containsExactly(Instant.parse("1995-01-01T00:00:00Z").toEpochMilli());
  }

  @Test
  void badTablesAreRefusedWithTheirCause() {
    Map.of(
            "item,genre\na,x\nb,y\na,z\n", "line 4: the item 'a' is also on line 2",
            "1::Toy Story::Comedy\n2::Heat::Action\n", "no header",
            "Key,Values\nitem_id,size\na,1\n", "line 2: this seems to be the header",
            "item,genre\n", "no rows",
            "item,size,size\na,1,2\n", "2 columns named 'size'",
            "item,released\na,soon\n", "'soon'")
        .forEach(
            (text, cause) ->
                assertThatThrownBy(() -> items(text))
                    .isInstanceOf(InputException.class)
                    .hasMessageContaining(cause));
  }

  @Test
  void aMatchCountsWhatEitherSideLacks() {
    FeatureTable.Match match =
        items("item,size\na,1\nb,2\nc,3\nd,4\n").match(List.of("b", "z", "a"));
    assertThat(match.rows()).containsExactly(1, -1, 0);
    assertThat(List.of(match.lacking(), match.unmatched())).containsExactly(1, 2);
    assertThat(String.join(" ", match.warnings()))
        .contains("1 of the log's 3 items, such as 'z'", "2 of the 4 items", "'c', 'd'");
  }

  @Test
  void aTableThatMatchesAlmostNothingIsRefusedWithExamplesOfBothIds() {
    FeatureTable table = items("item,size\n0,1\n1.0,2\n2.0,3\n");
    List<String> ids = IntStream.range(0, 21).mapToObj(String::valueOf).toList();
    assertThat(table.match(ids.subList(0, 20)).lacking()).isEqualTo(19);
    assertThatThrownBy(() -> table.match(ids))
        .hasMessageContainingAll("only 1 of", "'1', '2'", "'1.0', '2.0'");
  }

  @Test
  void segmentsAreCategoriesOrQuartiles() {
    FeatureTable table =
        items(
            "item,plan,age,joined,note\n"
                + lines(
                    16,
                    i ->
                        "i%s,%s,%s,2024-01-%s,n%s"
                            .formatted(10 + i, i == 0 ? "" : "p" + i % 2, 20 + i, 10 + i, i)));
    assertThat(table.segmentColumns()).containsExactly("plan", "age", "joined");
    assertThat(table.segment("Plan")).startsWith("(missing)", "p1", "p0");
    assertThat(
            table.segment("age").stream()
                .collect(Collectors.groupingBy(label -> label, Collectors.counting())))
        .isEqualTo(Map.of("up to 23", 4L, "23 to 27", 4L, "27 to 31", 4L, "over 31", 4L));
    assertThat(table.segment("joined")).startsWith("up to 2024-01-13").endsWith("over 2024-01-21");
    assertThatThrownBy(() -> table.segment("note")).hasMessageContaining("'plan', 'age', 'joined'");
  }
}

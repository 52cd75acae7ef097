package accordion.features;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import accordion.InputException;
import accordion.core.Archive;
import accordion.core.Json;
import accordion.log.visits.ContextColumn;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.api.Test;

class EncodingTest extends FeatureFiles {
  private static final String MIXED =
      """
      item,price,genre,tags,place,added
      a,1.5,drama,x|y,"[0.5, 1]",2024-01-01
      b,2.5,drama,y,"[1.5, 3]",2024-01-02
      c,3.5,comedy,x|z,"[0.5, 1]",2024-01-03
      d,,comedy,,"[1.5, 3]",2024-01-02
      e,NA,horror,y,,2024-01-02
      """;

  private List<String> names(String column, int rows, IntFunction<Object> cell) {
    return Encoding.fit(column(column, rows, cell)).names();
  }

  private double[] first(FeatureTable table) {
    return Arrays.stream(Encoding.fit(table).encode(table)).mapToDouble(row -> row[0]).toArray();
  }

  @Test
  void eachKindOfColumnHasItsEncoding() {
    FeatureTable table = items(MIXED);
    Encoding encoding = Encoding.fit(table);
    assertThat(encoding.names())
        .containsExactly(
            "price",
            "price=(missing)",
            "added",
            "genre=comedy",
            "genre=drama",
            "genre=(other)",
            "tags=x",
            "tags=y",
            "tags=(other)",
            "place[0]",
            "place[1]",
            "place=(missing)");
    float[][] rows = encoding.encode(table);
    float day = (float) Math.sqrt(2);
    float scale = (float) Math.sqrt((0.25 + 1) / 2);
    assertThat(rows[0])
        .containsExactly(
            new float[] {-1, 0, -day, 0, 1, 0, 1, 1, 0, -0.5f / scale, -1 / scale, 0},
            within(1e-5f));
    assertThat(rows[4])
        .containsExactly(new float[] {0, 1, 0, 0, 0, 1, 0, 1, 0, 0, 0, 1}, within(1e-5f));
    assertThat(encoding.missing())
        .containsExactly(0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1)
        .isEqualTo(encoding.encode(Map.of()));
    assertThat(
            encoding.encode(
                Map.of(
                    "Price",
                    "3.5",
                    "genre",
                    "comedy",
                    "tags",
                    "[z, x]",
                    "place",
                    "[0.5,1]",
                    "added",
                    "2024-01-03")))
        .isEqualTo(rows[2]);
  }

  @Test
  void realListsAreEncodedAsTheirTexts() {
    FeatureTable json =
        items(
            """
            {"item": "e", "genre": "horror", "tags": ["y"], "price": null, "place": null, "added": "2024-01-02"}
            {"item": "a", "price": 1.5, "genre": "drama", "tags": ["x", "y"], "place": [0.5, 1], "added": "2024-01-01"}
            {"item": "b", "price": 2.5, "genre": "drama", "tags": ["y"], "place": [1.5, 3], "added": "2024-01-02"}
            {"item": "c", "price": 3.5, "genre": "comedy", "tags": ["x", "z"], "place": [0.5, 1], "added": "2024-01-03"}
            {"item": "d", "genre": "comedy", "tags": [], "place": [1.5, 3], "added": "2024-01-02"}
            """);
    FeatureTable csv = items(MIXED);
    assertThat(Encoding.fit(json).encode(json)).isDeepEqualTo(Encoding.fit(csv).encode(csv));
  }

  @Test
  void aHeavyTailIsTakenInLogarithmsAndOutliersAreClipped() {
    Random random = new Random(1);
    double[] normal = DoubleStream.generate(random::nextGaussian).limit(2000).toArray();
    double[] expected = StatUtils.normalize(normal);
    assertThat(first(column("fans", 2000, i -> Math.expm1(12 + 2 * normal[i]))))
        .containsExactly(expected, within(1e-4));
    FeatureTable light = column("age", 2000, i -> 12 + 2 * normal[i]);
    assertThat(first(light)).containsExactly(expected, within(1e-4));
    assertThat(Encoding.fit(light).encode(Map.of("age", "-1e9"))).containsExactly(-5);
    assertThat(
            Arrays.stream(first(column("huge", 50, i -> i % 2 * 1e308 - i)))
                .allMatch(Double::isFinite))
        .isTrue();
  }

  @Test
  void wholeNumbersAreCategoriesIfFewOrNamedAsIds() {
    assertThat(names("tier", 100, i -> i % 2 + (i < 50 ? ".0" : "")))
        .containsExactly("tier=0", "tier=1");
    assertThat(names("age", 100, i -> i % 40)).containsExactly("age");
    for (String name : List.of("author_id", "musicId", "onehot_feat3")) {
      assertThat(names(name, 100, i -> i % 40)).hasSize(40).contains(name + "=39");
    }
  }

  @Test
  void commasAreToldApartAsTagsDecimalsOrThousands() {
    assertThat(names("tag", 60, i -> i % 2 == 0 ? "39,68" : "12"))
        .containsExactly("tag=12", "tag=39", "tag=68");
    assertThat(names("x", 60, i -> List.of("39,68", "39", "68").get(i % 3)))
        .containsExactly("x=39", "x=68");
    double[] plain = first(column("x", 60, i -> i * 50.25));
    for (Locale locale : List.of(Locale.GERMANY, Locale.US)) {
      assertThat(first(column("x", 60, i -> String.format(locale, "%,.2f", i * 50.25))))
          .containsExactly(plain, within(1e-6));
      assertThat(first(column("x", 60, i -> String.format(locale, "%,d", i * 50_000))))
          .containsExactly(plain, within(1e-6));
    }
  }

  @Test
  void aTagMayHoldSpacesAndAVectorMayBeSplitByThem() {
    assertThat(names("genres", 20, i -> i % 2 == 0 ? "Film Noir|War" : "Film Noir"))
        .containsExactly("genres=Film Noir", "genres=War");
    assertThat(names("v", 20, i -> i + ".5 -1 " + i)).containsExactly("v[0]", "v[1]", "v[2]");
  }

  @Test
  void spellingsOfALevelAreMergedOrNoted() {
    Encoding encoding =
        Encoding.fit(
            column("kind", 12, i -> List.of("caf\u00e9", "cafe\u0301", "bar", "Bar").get(i % 4)));
    assertThat(encoding.names()).containsExactly("kind=Bar", "kind=bar", "kind=caf\u00e9");
    assertThat(encoding.notes()).singleElement().asString().contains("'Bar' and 'bar'");
    assertThat(Encoding.fit(column("weight", 30, i -> i + ".5 kg")).notes())
        .singleElement()
        .asString()
        .contains("units");
  }

  @Test
  void uselessColumnsAreLeftOutAndNamed() {
    Encoding encoding =
        Encoding.fit(
            items(
                "item,same,empty,url,blurb,emb,size\n"
                    + lines(
                        40,
                        i ->
                            "i%s,1,,u%s,\"So it goes, part %s of many\",%s,%s"
                                .formatted(
                                    i, i, i, "0.5|".repeat(2 + i % 2), i < 9 ? "unknown" : i))));
    assertThat(encoding.columns()).containsExactly("size");
    assertThat(String.join("\n", encoding.notes()))
        .contains(
            "'same' is left out: it has only one",
            "'empty' is left out",
            "'url' is left out: nearly every",
            "'blurb' is left out: it is free text",
            "'emb' is left out: its vectors differ",
            "'unknown': 9 of 40 rows");
  }

  @Test
  void theRarestLevelsGoFirstAndVectorsStayWhole() {
    assertThat(names("shop", 1000, i -> "s" + (i < 500 ? 999 : i % 100)))
        .hasSize(65)
        .contains("shop=s999", "shop=(other)");
    String header =
        "item,plan,emb"
            + IntStream.range(0, 8).mapToObj(c -> ",c" + c).collect(Collectors.joining());
    Encoding wide =
        Encoding.fit(
            items(
                header
                    + "\n"
                    + lines(
                        200,
                        i ->
                            "i"
                                + i
                                + ",p"
                                + i % 3
                                + ","
                                + (i + ".5|").repeat(300)
                                + (",k" + i % 50).repeat(8))));
    assertThat(wide.names()).contains("plan=p0", "plan=p1", "plan=p2", "emb[299]");
    assertThat(wide.width() - 300).isBetween(240, 256);
    assertThat(Encoding.fit(column("emb", 3, i -> (i + ".5|").repeat(1025))).notes())
        .singleElement()
        .asString()
        .contains("1,024");
  }

  @Test
  void contextIsEncodedByNameAndValueInAnotherLog() {
    Encoding encoding =
        Encoding.fit(
            List.of(
                new ContextColumn("device", List.of("phone", "web"), new int[] {0, 0, 1, 1}),
                new ContextColumn("load", List.of("0.5", "1.5", "2.5"), new int[] {0, 1, 2, -1})));
    var device = new ContextColumn("Device", List.of("tv", "web"), new int[] {1, 0});
    EncodedRows rows =
        encoding.rows(
            List.of(new ContextColumn("load", List.of("3.5"), new int[] {0, -1}), device));
    float[] into = {9, 9, 9, 9, 9, 9};
    rows.encode(0, into, 1);
    assertThat(into).containsExactly(9, 2, 0, 0, 1, 9);
    rows.encode(1, into, 1);
    assertThat(into).containsExactly(9, 0, 1, 0, 0, 9);
    assertThatThrownBy(() -> encoding.rows(List.of(device)))
        .hasMessageContaining("no column 'load'");
  }

  @Test
  void cellsOfAnotherKindAreRefused() {
    Encoding encoding = Encoding.fit(items(MIXED));
    assertThatThrownBy(() -> encoding.encode(Map.of("added", "soon")))
        .hasMessageContainingAll("dates", "'soon'");
    assertThatThrownBy(() -> encoding.encode(Map.of("place", "[1, 2, 3]")))
        .hasMessageContaining("2 numbers");
  }

  private Archive saved(Encoding encoding) {
    var archive = new Archive("model", 1);
    encoding.save(archive, "items/");
    archive.write(folder.resolve("saved"));
    return Archive.read(folder.resolve("saved"));
  }

  @Test
  void aSavedEncodingGivesTheSameRows() {
    FeatureTable table = items(MIXED);
    Encoding encoding = Encoding.fit(table);
    Encoding loaded = Encoding.load(saved(encoding), "items/");
    assertThat(loaded.names()).isEqualTo(encoding.names());
    assertThat(loaded.encode(table)).isDeepEqualTo(encoding.encode(table));
  }

  @Test
  void theFirstStoredVersionOpens() throws IOException {
    var archive = new Archive("model", 1);
    archive.putJson(
        "encoding.json",
        Json.MAPPER.readTree(
            """
            {"version": 1, "notes": [],
             "numbers": [{"column": "n", "dates": false, "logarithmic": false, "mean": 1, "deviation": 2, "flagged": false}],
             "categories": [{"column": "c", "levels": ["a"], "other": true, "flagged": false}],
             "tags": [{"column": "t", "separator": "|", "tags": ["x", "y"], "other": false}],
             "vectors": [{"column": "v", "separator": " ", "mean": [0, 1], "deviation": 4, "flagged": true}]}
            """));
    assertThat(
            Encoding.load(archive, "").encode(Map.of("n", "5", "c", "b", "t", "y|z", "v", "1 3")))
        .containsExactly(2, 0, 1, 0, 1, 0.25f, 0.5f, 0);
  }

  @Test
  void aDamagedOrLaterEncodingIsRefused() {
    Encoding encoding = Encoding.fit(items(MIXED));
    Map<Consumer<ObjectNode>, String> changes =
        Map.of(
            json -> ((ObjectNode) json.at("/numbers/0")).put("deviation", 0), "damaged",
            json -> ((ObjectNode) json.at("/categories/0")).remove("column"), "damaged",
            json -> ((ObjectNode) json.at("/vectors/0")).putArray("mean"), "damaged",
            json -> json.put("@class", "java.lang.Object"), "damaged",
            json -> json.put("version", 2), "later release");
    changes.forEach(
        (change, cause) -> {
          Archive archive = saved(encoding);
          ObjectNode json = archive.json("items/encoding.json", ObjectNode.class);
          change.accept(json);
          archive.putJson("items/encoding.json", json);
          assertThatThrownBy(() -> Encoding.load(archive, "items/"))
              .isInstanceOf(InputException.class)
              .hasMessageContaining(cause);
        });
  }
}

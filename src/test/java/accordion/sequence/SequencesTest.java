package accordion.sequence;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import accordion.InputException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SequencesTest {
  @TempDir Path folder;

  private Sequences read(String name, String text) throws IOException {
    return Sequences.read(Files.writeString(folder.resolve(name), text));
  }

  @ParameterizedTest
  @ValueSource(strings = {"s.jsonl", "s.jsonl.gz", "s.csv", "s.parquet"})
  void whatIsWrittenReadsBackTheSame(String name) {
    Sequences written =
        new Sequences(
            List.of(
                EventSequence.of("007", new double[] {1e-9, 0.1, 0.1}, List.of("a,b", "é", "NA")),
                EventSequence.of("none", new double[0], List.of()).withStart(2).withEnd(3),
                EventSequence.of("c", new double[] {1.234}, List.of("é"))
                    .withStart(-1)
                    .withEnd(9)));
    written.write(folder.resolve(name));
    Sequences read = Sequences.read(folder.resolve(name));
    assertThat(read.types()).isEqualTo(written.types());
    assertThat(read.list().stream().map(SequencesTest::content))
        .containsExactlyElementsOf(written.list().stream().map(SequencesTest::content).toList());
  }

  private static List<Object> content(EventSequence s) {
    List<Double> times = IntStream.range(0, s.size()).mapToObj(s::time).toList();
    return List.of(s.id(), times, s.types(), s.hasStart(), s.start(), s.end());
  }

  @Test
  void aTableMayBeInAnyOrderAndHoldDates() throws IOException {
    Sequences read =
        read(
            "s.csv",
            "Type;Time;Sequence\n"
                + "10;2024-03-02 12:00;u\n"
                + "9;2024-03-05 00:00;v\n"
                + "9;2024-03-01 00:00;u\n"
                + ";;w\n");
    assertThat(read.types()).containsExactly("9", "10");
    assertThat(read.find("u").types()).containsExactly("9", "10");
    assertThat(read.find("u").gap(1)).isCloseTo(1.5, within(1e-9));
    assertThat(read.find("w").size()).isZero();
  }

  @Test
  void jsonWithOneEventToALineIsATable() throws IOException {
    String line = "{\"sequence\": \"u\", \"time\": %s, \"type\": \"a\"}\n";
    assertThat(read("s.jsonl", line.formatted(1) + line.formatted(3.5)).find("u").gap(1))
        .isEqualTo(2.5);
  }

  @Test
  void jsonMayBeAnArrayInUtf16AndDeclareUnusedTypes() throws IOException {
    String text = "[{\"dim_process\": 3, \"time_since_start\": [0, 2], \"type_event\": [1.0, 0]}]";
    Path file = Files.writeString(folder.resolve("s.json"), text, StandardCharsets.UTF_16);
    Sequences read = Sequences.read(file);
    assertThat(read.types()).containsExactly("0", "1", "2");
    assertThat(read.find("0").types()).containsExactly("1", "0");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          s.jsonl | {"time_since_start": [0, 1], "type_event": [0]}           | 2 times but 1 types
          s.jsonl | ~{"time_since_start": [0, null], "type_event": [0, 0]}    | line 2
          s.jsonl | {"time_since_start": [0], "type_event": [0.5]}            | type 0.5
          s.jsonl | {"time_since_start": [3], "type_event": [0], "end": 2}    | end after
          s.jsonl | {"time_since_start": [0, 1                                | not valid JSON
          s.jsonl | {"times": []}                                             | time_since_start
          s.csv   | sequence,time,type~a,1,x~a,soon,x                         | line 3
          s.csv   | sequence,time,type~a,1,x~a,2,                             | no type
          s.csv   | sequence,time,type,end~a,1,x,5~a,2,x,6                    | another end
          s.csv   | sequence;time;type~a;0,5;x~a;1.300;x                      | line 3
          s.csv   | sequence,time,what~a,1,x                                  | no column
          """)
  void aBadFileIsRefusedWithItsCause(String name, String text, String cause) {
    assertThatThrownBy(() -> read(name, text.replace('~', '\n')))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(cause);
  }

  @ParameterizedTest
  @CsvSource({"hawkes-v1.model, -1.61504091", "neural-hawkes-v1.model, -1.69284685"})
  void filesOfTheFirstFormatStillScoreTheSame(String name, double logLikelihood) throws Exception {
    SequenceModel model = SequenceModel.load(Path.of(getClass().getResource(name).toURI()));
    Sequences data =
        read("s.csv", "sequence,time,type\n1,0,view\n1,0.5,view\n1,0.7,buy\n1,3,view\n");
    assertThat(SequenceScore.of(model, data, 1).logLikelihood())
        .isCloseTo(logLikelihood, within(1e-6));
  }
}

package accordion.simulate.requests;

import static accordion.InputException.require;

import accordion.core.Figures;
import accordion.log.cell.Cell;
import accordion.log.visits.Impressions;
import accordion.log.visits.IndexSort;
import accordion.model.parts.Parts;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/** Sets sampled candidates beside the shown rows. */
final class RequestJoin {
  // A source with no candidates is played as it was logged, from at most about this many requests.
  private static final int MOST_WITHOUT_CANDIDATES = 100_000;

  private final CandidateSample sample;
  private final RequestIndex index;
  private final Impressions log;
  private final int[] sourceInModel;
  private final int[] kept;
  // The sample's places by request, and where each request's begin.
  private final int[] order;
  private final int[] firstPlace;
  // For each candidate of the result: its place in the sample, or -1; and its row of the log, or
  // -1.
  private final IntStream.Builder places = IntStream.builder();
  private final IntStream.Builder rows = IntStream.builder();
  private int size;
  private int unjoinedRows;
  private int repeated;
  private int joinedRows;
  private int reproduced;

  RequestJoin(CandidateSample sample, Parts parts) {
    this.sample = sample;
    index = sample.index;
    log = index.log;
    sourceInModel =
        log.sources().isEmpty()
            ? new int[1]
            : log.sources().stream()
                .mapToInt(name -> Math.max(0, parts.sources().indexOf(name)))
                .toArray();
    firstPlace = new int[index.size() + 1];
    IntStream.range(0, sample.size).forEach(place -> firstPlace[sample.request[place] + 1]++);
    Arrays.parallelPrefix(firstPlace, Integer::sum);
    order = new int[sample.size];
    int[] next = firstPlace.clone();
    IntStream.range(0, sample.size).forEach(place -> order[next[sample.request[place]]++] = place);
    BitSet coveredSources = new BitSet();
    sample.covered.stream().filter(sample::holds).forEach(one -> coveredSources.set(source(one)));
    IntPredicate apart = one -> sample.holds(one) && !coveredSources.get(source(one));
    long stride =
        1 + IntStream.range(0, index.size()).filter(apart).count() / MOST_WITHOUT_CANDIDATES;
    kept =
        IntStream.range(0, index.size())
            .filter(
                one ->
                    firstPlace[one + 1] > firstPlace[one] || (apart.test(one) && one % stride == 0))
            .toArray();
  }

  private int source(int request) {
    return sourceInModel[log.sourceOf(index.firstRow[request])];
  }

  Requests join(Parts parts, List<String> columns) {
    int[] first = new int[kept.length + 1];
    for (int i = 0; i < kept.length; i++) {
      arrange(kept[i]);
      first[i + 1] = size;
    }
    require(
        joinedRows > unjoinedRows,
        "Only %s of %s shown rows are among their requests' candidates. Check that both tables"
            + " write the items' ids alike, and that the candidates include the shown ones.",
        Figures.of(joinedRows),
        Figures.of(joinedRows + unjoinedRows));
    int[] place = places.build().toArray();
    int[] row = rows.build().toArray();
    return new Requests(
        log.users(),
        first,
        Arrays.stream(kept).map(one -> index.firstRow[one + 1] - index.firstRow[one]).toArray(),
        Arrays.stream(kept).map(one -> index.user[one]).toArray(),
        Arrays.stream(kept).map(this::source).toArray(),
        candidates(parts, columns, first, place, row),
        parts.outcomes().names().stream().map(name -> outcome(name, row)).toArray(float[][]::new),
        new JoinCounts(
            sample.rows,
            sample.unjoined,
            index.size(),
            sample.covered.cardinality(),
            (int) sample.covered.stream().filter(sample::holds).count(),
            unjoinedRows,
            repeated,
            (double) reproduced / joinedRows));
  }

  private double production(int place) {
    return Double.isNaN(sample.scores[0][place])
        ? Double.NEGATIVE_INFINITY
        : sample.scores[0][place];
  }

  private void arrange(int request) {
    new IndexSort()
        .sort(
            order,
            firstPlace[request],
            firstPlace[request + 1],
            (a, b) ->
                production(a) != production(b)
                    ? Double.compare(production(b), production(a))
                    : Long.compare(sample.item[a], sample.item[b]));
    Map<Long, Integer> left = new LinkedHashMap<>();
    for (int i = firstPlace[request]; i < firstPlace[request + 1]; i++) {
      repeated += left.putIfAbsent(sample.item[order[i]], order[i]) == null ? 0 : 1;
    }
    int[] best = left.values().stream().mapToInt(Integer::intValue).toArray();
    List<Integer> joined = new ArrayList<>();
    for (int row = index.firstRow[request]; row < index.firstRow[request + 1]; row++) {
      Integer place = left.remove(index.itemHash[log.item()[row]]);
      add(place == null ? -1 : place, row);
      if (place != null) {
        joined.add(place);
      } else if (best.length > 0) {
        unjoinedRows++;
      }
    }
    left.values().forEach(place -> add(place, -1));
    joinedRows += joined.size();
    reproduced +=
        (int)
            joined.stream()
                .filter(place -> production(place) >= production(best[joined.size() - 1]))
                .count();
  }

  private void add(int place, int row) {
    places.add(place);
    rows.add(row);
    size++;
  }

  private Requests.Candidates candidates(
      Parts parts, List<String> columns, int[] first, int[] place, int[] row) {
    Map<Long, Integer> inModel = new HashMap<>();
    IntStream.range(0, parts.items().size())
        .forEach(item -> inModel.putIfAbsent(Cell.of(parts.items().get(item)).idHash(), item));
    IntToLongFunction hash =
        c -> place[c] < 0 ? index.itemHash[log.item()[row[c]]] : sample.item[place[c]];
    int[] key = IntStream.range(0, size).map(c -> Long.hashCode(hash.applyAsLong(c))).toArray();
    BitSet pinned = new BitSet();
    BitSet positive = new BitSet();
    for (int c = 0; c < size; c++) {
      pinned.set(c, place[c] < 0);
      positive.set(c, row[c] >= 0 && log.positive().get(row[c]));
    }
    return new Requests.Candidates(
        key,
        IntStream.range(0, size).map(c -> inModel.getOrDefault(hash.applyAsLong(c), -1)).toArray(),
        seen(first, key),
        pinned,
        positive,
        columns,
        Arrays.stream(sample.scores)
            .map(
                scores ->
                    Arrays.stream(place)
                        .mapToDouble(at -> at < 0 ? Double.NaN : scores[at])
                        .toArray())
            .toArray(double[][]::new));
  }

  private byte[] seen(int[] first, int[] key) {
    byte[] seen = new byte[size];
    Map<Integer, Integer> counts = new HashMap<>();
    int row = 0;
    for (int i = 0; i < kept.length; i++) {
      if (i == 0 || index.user[kept[i]] != index.user[kept[i - 1]]) {
        counts = new HashMap<>();
        row = log.firstRow()[log.firstVisit()[index.user[kept[i]]]];
      }
      for (; row < index.firstRow[kept[i]]; row++) {
        counts.merge(Long.hashCode(index.itemHash[log.item()[row]]), 1, Integer::sum);
      }
      for (int c = first[i]; c < first[i + 1]; c++) {
        seen[c] = (byte) Math.min(Byte.MAX_VALUE, counts.getOrDefault(key[c], 0));
      }
    }
    return seen;
  }

  private float[] outcome(String name, int[] row) {
    float[] values = new float[size];
    Arrays.fill(values, Float.NaN);
    log.outcomes().stream()
        .filter(column -> column.name().equals(name))
        .forEach(
            column ->
                IntStream.range(0, size)
                    .filter(c -> row[c] >= 0)
                    .forEach(c -> values[c] = column.value()[row[c]]));
    return values;
  }
}

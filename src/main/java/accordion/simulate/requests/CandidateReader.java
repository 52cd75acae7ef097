package accordion.simulate.requests;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.Progress;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.CellLists;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.Numbers;
import accordion.log.table.ReadHints;
import accordion.log.table.Records;
import accordion.log.table.TablePart;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Streams a table with a row for each candidate, or with a row of lists for each request. */
final class CandidateReader {
  private static final int STEPS = 1000;
  private static final int ROWS_PER_UPDATE = 1 << 20;
  private static final List<String> LISTS =
      List.of("candidates", "candidate", "candidate_id", "candidate_ids", "candidate_items");

  private final CandidateSample sample;
  private final Records records;
  private final int request;
  private final int user;
  private final int item;
  private final int[] scores;
  private final double[] values;
  private final Cell entry = new Cell();
  private long latestId;
  private long latestUser;
  private int latest = RequestIndex.NONE;

  private CandidateReader(
      CandidateSample sample, Records records, LogOptions log, List<String> columns) {
    this.sample = sample;
    this.records = records;
    request = column("the request", names(log, Role.REQUEST));
    user =
        sample.index.needsUser
            ? column(
                "the user, which it needs since users of the log share request ids",
                names(log, Role.USER))
            : request;
    item =
        column(
            "the item",
            Stream.of(LISTS.stream(), names(log, Role.ITEM), names(log, Role.SHOWN))
                .flatMap(names -> names));
    scores = new int[columns.size()];
    Arrays.setAll(
        scores,
        c ->
            column(
                (c == 0 ? "production's score " : "the score ")
                    + ColumnNames.quote(columns.get(c))
                    + (c == 0 ? ", which production=COLUMN can name" : ""),
                Stream.of(columns.get(c))));
    values = new double[scores.length];
    records.select(
        IntStream.concat(IntStream.of(request, user, item), Arrays.stream(scores))
            .distinct()
            .toArray());
  }

  /**
   * The first of {@code columns} is production's score. Other names are looked for as the log has
   * them.
   */
  static void read(
      TableSource source,
      LogOptions log,
      List<String> columns,
      CandidateSample sample,
      Progress progress) {
    ReadHints hints =
        ReadHints.expecting(
            Stream.of(
                    columns.stream(),
                    names(log, Role.REQUEST),
                    names(log, Role.ITEM),
                    LISTS.stream())
                .flatMap(names -> names)
                .toArray(String[]::new));
    List<TablePart> files = source.parts(hints);
    for (int part = 0; part < files.size(); part++) {
      int done = part;
      files
          .get(part)
          .read(
              hints,
              records -> {
                CandidateReader reader = new CandidateReader(sample, records, log, columns);
                for (long row = 1; records.next(); row++) {
                  reader.readRow();
                  if (row % ROWS_PER_UPDATE == 0) {
                    progress.update(
                        "Reading the candidates",
                        (long) (STEPS * (done + records.progress()) / files.size()),
                        STEPS);
                  }
                }
                records.warnings().forEach(progress::warn);
              });
    }
  }

  private static Stream<String> names(LogOptions log, Role role) {
    return Stream.concat(Stream.ofNullable(log.column(role)), role.commonNames().stream());
  }

  private int column(String what, Stream<String> names) {
    int found =
        names
            .mapToInt(name -> ColumnNames.find(records.header(), name, records.name()))
            .filter(column -> column >= 0 && !records.holdsObjects(column))
            .findFirst()
            .orElse(-1);
    require(
        found >= 0,
        "%s has no column for %s. Its columns are %s.",
        records.name(),
        what,
        ColumnNames.list(records.header()));
    return found;
  }

  private void readRow() {
    try {
      Records.checkRow(records);
      long id = records.cell(request).idHash();
      long ofUser = records.cell(user).idHash();
      if (id != latestId || ofUser != latestUser) {
        latest = sample.index.find(id, ofUser);
        latestId = id;
        latestUser = ofUser;
      }
      if (isList(records.cell(scores[0])) || records.cell(item).kind == Cell.Kind.LIST) {
        readLists();
      } else if (sample.wants(latest, 1)) {
        Arrays.setAll(values, c -> Numbers.score(records.cell(scores[c])));
        add(records.cell(item));
      }
    } catch (BadValue fault) {
      throw new InputException(records.locate(fault), fault);
    }
  }

  private static boolean isList(Cell cell) {
    if (cell.kind != Cell.Kind.TEXT) {
      return cell.kind == Cell.Kind.LIST;
    }
    for (int i = 1; i < cell.length - 1; i++) {
      if (cell.bytes[i] == '|' || cell.bytes[i] == ';') {
        return true;
      }
    }
    return cell.bytes[0] == '[' || cell.bytes[0] == '{' || cell.bytes[0] == '(';
  }

  private void readLists() {
    List<String> items = CellLists.of(records.cell(item));
    if (!sample.wants(latest, items.size())) {
      return;
    }
    List<List<String>> lists =
        Arrays.stream(scores).mapToObj(c -> CellLists.of(records.cell(c))).toList();
    for (int c = 0; c < scores.length; c++) {
      if (lists.get(c).size() != items.size()) {
        throw new BadValue(
            "%s has %s entries for %s items. Give one for each."
                .formatted(
                    ColumnNames.quote(records.header().get(scores[c])),
                    lists.get(c).size(),
                    items.size()));
      }
    }
    for (int i = 0; i < items.size(); i++) {
      for (int c = 0; c < scores.length; c++) {
        entry.setText(lists.get(c).get(i));
        values[c] = Numbers.score(entry);
      }
      entry.setText(items.get(i));
      add(entry);
    }
  }

  private void add(Cell id) {
    if (id.isEmpty()) {
      throw new BadValue("the item is missing. Fill it in, or remove the row.");
    }
    sample.add(latest, id.idHash(), values);
  }
}

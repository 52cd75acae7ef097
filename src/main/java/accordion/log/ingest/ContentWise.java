package accordion.log.ingest;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.core.Figures;
import accordion.log.LogOptions;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.CellLists;
import accordion.log.cell.ColumnNames;
import accordion.log.table.InputFile;
import accordion.log.table.InputFiles;
import accordion.log.table.ReadHints;
import accordion.log.table.Records;
import accordion.log.table.TablePart;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Joins the three tables of ContentWise Impressions into slates. Only interactions have times, so
 * they define the visits, and the lists that led to no interaction are dealt out among those.
 */
final class ContentWise implements LogReader.Input {
  private static final String LIST = "recommended_series_list";
  private static final String RECOMMENDATION = "recommendation_id";
  private static final String USER = "user_id";
  private static final ReadHints HINTS =
      ReadHints.expecting(LIST, RECOMMENDATION, USER, "series_id", "row_position");

  private final List<InputFile> unlinked;
  private final ContentWiseInteractions interactions;
  private final Map<String, List<String>> lists = new HashMap<>();
  private final String name;

  ContentWise(Path folder, LogOptions options) {
    List<InputFile> parts = InputFiles.of(folder, HINTS);
    List<InputFile> linked = table(folder, parts, "impressions-direct-link");
    unlinked = table(folder, parts, "impressions-non-direct-link");
    name = folder.resolve("interactions").toString();
    interactions = new ContentWiseInteractions(options.visitGap().toMillis());
    for (InputFile part : table(folder, parts, "interactions")) {
      eachRow(
          part,
          List.of(USER, "utc_ts_milliseconds", "series_id", RECOMMENDATION),
          cells -> interactions.add(cells[0], cells[1], cells[2], cells[3]));
    }
    interactions.sort();
    for (InputFile part : linked) {
      eachRow(
          part,
          List.of(RECOMMENDATION, LIST),
          cells -> addList(cells[0].text(), CellLists.of(cells[1])));
    }
  }

  private void addList(String id, List<String> series) {
    List<String> earlier = lists.put(id, series);
    if (earlier != null && !earlier.equals(series)) {
      throw new BadValue(id, "is the id of two different lists. Remove one.");
    }
  }

  private static List<InputFile> table(Path folder, List<InputFile> parts, String table) {
    Pattern path = Pattern.compile("[/\\\\]" + table + "([./\\\\]|$)");
    List<InputFile> found =
        parts.stream()
            .filter(part -> path.matcher(part.name().substring(folder.toString().length())).find())
            .toList();
    require(
        !found.isEmpty(),
        "%s has no table %s. For --format contentwise, give the folder that holds all three"
            + " tables.",
        folder,
        table);
    return found;
  }

  private static int[] select(Records records, List<String> names) {
    int[] columns = new int[names.size()];
    for (int c = 0; c < columns.length; c++) {
      columns[c] = ColumnNames.find(records.header(), names.get(c), records.name());
      require(
          columns[c] >= 0,
          "%s has no column %s, which --format contentwise needs. Its columns are %s.",
          records.name(),
          names.get(c),
          ColumnNames.list(records.header()));
    }
    records.select(columns);
    return columns;
  }

  private static void eachRow(InputFile part, List<String> names, Consumer<Cell[]> action) {
    part.read(
        HINTS,
        records -> {
          int[] columns = select(records, names);
          Cell[] cells = new Cell[columns.length];
          while (records.next()) {
            try {
              Records.checkRow(records);
              Arrays.setAll(cells, c -> records.cell(columns[c]));
              action.accept(cells);
            } catch (BadValue e) {
              throw new InputException(records.locate(e), e);
            }
          }
        });
  }

  @Override
  public int tables() {
    return 1 + unlinked.size();
  }

  @Override
  public void read(TablePart.Reader reader) throws IOException {
    reader.read(new Linked());
    HashCounter repeats = new HashCounter();
    for (InputFile part : unlinked) {
      part.read(HINTS, records -> reader.read(new Unlinked(records, repeats)));
    }
  }

  /** Rows of one slate each. */
  private abstract static class Slates implements Records {
    private final Cell[] cells = Records.cells(5);
    final Cell time = cells[0];
    final Cell user = cells[1];
    final Cell visit = cells[2];
    final Cell shown = cells[3];
    final Cell clicked = cells[4];

    @Override
    public List<String> header() {
      return List.of("time", "user", "visit", "shown", "clicked");
    }

    @Override
    public Cell cell(int column) {
      return cells[column];
    }

    @Override
    public void close() {}
  }

  /** Each list that led to interactions: once per visit, at the time of the first of them. */
  private final class Linked extends Slates {
    private int nextVisit;
    private Iterator<ContentWiseInteractions.Clicks> pending = Collections.emptyIterator();
    private final Set<String> used = new HashSet<>();
    private long line;

    @Override
    public boolean next() {
      while (!pending.hasNext()) {
        if (nextVisit == interactions.visits()) {
          return false;
        }
        user.setText(interactions.userOf(nextVisit));
        visit.set(Cell.Kind.INTEGER, nextVisit);
        pending = interactions.clicks(nextVisit++).iterator();
      }
      ContentWiseInteractions.Clicks clicks = pending.next();
      used.add(clicks.recommendation());
      line = clicks.row();
      time.set(Cell.Kind.INSTANT, clicks.time());
      shown.setList(lists.getOrDefault(clicks.recommendation(), List.of()));
      clicked.setList(List.copyOf(clicks.series()));
      return true;
    }

    @Override
    public String name() {
      return name;
    }

    @Override
    public long line() {
      return line;
    }

    @Override
    public List<String> warnings() {
      List<String> warnings = new ArrayList<>();
      if (interactions.unrecommended() > 0) {
        warnings.add(
            Figures.of(interactions.unrecommended())
                + " interactions came from no recommendation. They mark visits, but are not"
                + " impressions.");
      }
      long unused = lists.keySet().stream().filter(id -> !used.contains(id)).count();
      if (unused > 0) {
        warnings.add(
            Figures.of(unused)
                + " linked lists have no interaction, so no user or time, and were left out.");
      }
      return warnings;
    }
  }

  /** Each list that led to nothing, at the start of a visit that a hash of the list picks. */
  private final class Unlinked extends Slates {
    private final Records source;
    private final int[] columns;
    private final HashCounter repeats;

    Unlinked(Records source, HashCounter repeats) {
      this.source = source;
      this.repeats = repeats;
      columns = ContentWise.select(source, List.of(USER, LIST));
    }

    @Override
    public boolean next() throws IOException {
      if (!source.next()) {
        return false;
      }
      user.setText(source.cell(columns[0]).text());
      try {
        shown.setList(CellLists.of(source.cell(columns[1])));
      } catch (BadValue e) {
        throw new InputException(source.locate(e), e);
      }
      ContentWiseInteractions.Visits visits = interactions.visitsOf(user.text());
      if (visits == null) {
        time.clear();
        return true;
      }
      // Repeats of one list go to successive visits, whichever of them is read first.
      long hash = Cell.mix(user.hash() + shown.list.hashCode());
      int chosen = visits.first() + Math.floorMod(hash + repeats.count(hash), visits.count());
      visit.set(Cell.Kind.INTEGER, chosen);
      time.set(Cell.Kind.INSTANT, interactions.startOf(chosen));
      return true;
    }

    @Override
    public @Nullable String fault() {
      return source.fault();
    }

    @Override
    public String name() {
      return source.name();
    }

    @Override
    public long line() {
      return source.line();
    }

    @Override
    public double progress() {
      return source.progress();
    }
  }
}

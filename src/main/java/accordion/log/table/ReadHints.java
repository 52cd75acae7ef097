package accordion.log.table;

import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.ColumnNames;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What is known about a file before it is opened.
 *
 * @param encoding null to detect it
 * @param columns names for a file that has no header; else empty
 * @param expected the {@link ColumnNames#key keys} of likely column names, which mark the header's
 *     line
 * @param separator as --separator gives it; null to detect it
 * @param firstVersion whether to read as release 0.1.0 did: nested values as text, INT96 as a time
 *     with no zone
 * @param fields the names that were asked for, which may be those of fields in JSON text
 */
public record ReadHints(
    @Nullable Charset encoding,
    List<String> columns,
    Set<String> expected,
    @Nullable String separator,
    boolean firstVersion,
    Set<String> fields) {

  /** For a table that is likely to have some of these columns. */
  public static ReadHints expecting(String... names) {
    return new ReadHints(
        null,
        List.of(),
        Arrays.stream(names).map(ColumnNames::key).collect(Collectors.toSet()),
        null,
        false,
        Set.of());
  }

  /** These hints, but without names for the columns if the file has a header of its own. */
  public ReadHints preferringHeaderOf(TablePart file) {
    if (columns.isEmpty()) {
      return this;
    }
    var own = new ReadHints(encoding, List.of(), expected, separator, firstVersion, fields);
    long[] names = {0};
    file.read(own, records -> names[0] = namesIn(records.header()));
    return names[0] >= 2 ? own : this;
  }

  /** How many different expected names there are among the cells. */
  long namesIn(List<String> cells) {
    return cells.stream()
        .filter(cell -> !cell.isEmpty() && !Character.isDigit(cell.charAt(0)))
        .map(ColumnNames::key)
        .filter(expected::contains)
        .distinct()
        .count();
  }

  /** The names that mark the header's line of a log. */
  public static ReadHints forLog(LogOptions options) {
    Set<String> expected = new HashSet<>();
    for (Role role : Role.values()) {
      if (options.isFirstVersion() && role.compareTo(Role.CLICKED) > 0) {
        continue;
      }
      role.commonNames().forEach(name -> expected.add(ColumnNames.key(name)));
      expected.add(ColumnNames.key(Objects.toString(options.column(role), "")));
    }
    options.header().forEach(name -> expected.add(ColumnNames.key(name)));
    expected.remove("");
    expected.remove(LogOptions.NONE);
    return new ReadHints(
        options.encoding(),
        options.header(),
        expected,
        options.separator(),
        options.isFirstVersion(),
        Stream.of(
                Arrays.stream(Role.values()).map(options::column),
                options.outcomes().stream(),
                options.context().stream(),
                options.scoreColumns().stream())
            .flatMap(names -> names)
            .filter(Objects::nonNull)
            .collect(Collectors.toCollection(TreeSet::new)));
  }
}
